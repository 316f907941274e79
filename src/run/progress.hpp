#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "core/time.hpp"

namespace rvoxel::run {

/// A bar, the count, the rate and the time left, in at most `columns` characters. Without a total,
/// the count, the rate and the time so far.
std::string progress_line(std::size_t done, std::optional<std::size_t> total, double elapsed_s,
                          std::size_t columns);

/// Shows progress on standard error: redrawn in place on a terminal, else a log line now and then.
class Progress {
 public:
  explicit Progress(bool quiet);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress() { clear(); }

  void update(std::size_t done, std::optional<std::size_t> total);

  /// Call before logging anything else.
  void clear();

 private:
  bool quiet_;
  bool on_terminal_;
  bool drawn_ = false;
  Stopwatch since_start_;
  double next_update_s_;
};

}  // namespace rvoxel::run
