#pragma once

#include <array>
#include <functional>
#include <optional>
#include <string>
#include <utility>

#include "io/stream/findings.hpp"

namespace rvoxel::io {

/// An interval is a gap if it is longer than `periods` usual ones, and than `shortest_ns`.
struct GapRule {
  double periods = 1.5;
  TimeNs shortest_ns = 0;
};

/// Judges a sequence of stamps, and reports its gaps and the stamps that it refuses.
class StampJudge {
 public:
  /// `items` names what is stamped, such as "scans".
  StampJudge(std::string items, GapRule rule, Findings& findings)
      : items_(std::move(items)), rule_(rule), findings_(findings) {}

  /// Whether the stamp could be a lone wrong one, which only the following stamp can tell.
  bool needs_following(TimeNs time_ns) const;

  bool accept(TimeNs time_ns, std::optional<TimeNs> following_ns);

 private:
  bool is_gap(TimeNs interval_ns) const;
  bool is_stray(TimeNs time_ns, std::optional<TimeNs> next_ns) const;

  std::string items_;
  GapRule rule_;
  Findings& findings_;
  std::optional<TimeNs> last_ns_;
  std::array<TimeNs, 9> recent_intervals_ns_ = {};
  std::size_t intervals_ = 0;
};

/// Passes on items whose `time_ns` strictly increase. One stamp far ahead costs its own item, not
/// all that follow it.
template <class Item>
class InOrder {
 public:
  InOrder(std::function<bool(Item&)> read, StampJudge judge)
      : read_(std::move(read)), judge_(std::move(judge)) {}

  bool next(Item& item) {
    while (take(item)) {
      std::optional<TimeNs> following_ns;
      if (judge_.needs_following(item.time_ns)) {
        Item following;
        if (read(following)) following_ns = following_.emplace(std::move(following)).time_ns;
      }
      if (judge_.accept(item.time_ns, following_ns)) return true;
    }
    return false;
  }

 private:
  bool take(Item& item) {
    if (!following_) return read(item);
    item = std::move(*following_);
    following_.reset();
    return true;
  }

  bool read(Item& item) {
    ended_ = ended_ || !read_(item);
    return !ended_;
  }

  std::function<bool(Item&)> read_;
  StampJudge judge_;
  std::optional<Item> following_;
  bool ended_ = false;
};

}  // namespace rvoxel::io
