#include "io/stream/stamp_order.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/time.hpp"
#include "io/stream/steady_clock.hpp"

namespace rvoxel::io {

bool StampJudge::needs_following(TimeNs time_ns) const {
  return intervals_ == 0 || is_gap(time_ns - *last_ns_);
}

bool StampJudge::accept(TimeNs time_ns, std::optional<TimeNs> following_ns) {
  if (last_ns_ && time_ns <= *last_ns_) {
    findings_.count(items_ + " dropped because their stamps jump back or repeat",
                    fmt::format("goes from {} to {}", stamp_text(*last_ns_), stamp_text(time_ns)));
    return false;
  }
  if (is_stray(time_ns, following_ns)) {
    findings_.count(items_ + " dropped because their stamps jump out of line",
                    "is at " + stamp_text(time_ns));
    return false;
  }
  if (last_ns_) {
    const TimeNs interval_ns = time_ns - *last_ns_;
    if (interval_ns >= kShortestClockStepNs) {
      constexpr double kHourS = 3600;
      findings_.count(
          fmt::format("steps of the clock between {}, across which the motion is taken to go on "
                      "(if the recording paused, run its parts separately)",
                      items_),
          fmt::format("sets it {:.1f} hours ahead at {}", to_seconds(interval_ns) / kHourS,
                      stamp_text(*last_ns_)));
    } else if (is_gap(interval_ns)) {
      findings_.count(
          "gaps between " + items_,
          fmt::format("lasts {:.3f} s from {}", to_seconds(interval_ns), stamp_text(*last_ns_)));
    }
    recent_intervals_ns_[intervals_++ % recent_intervals_ns_.size()] = interval_ns;
  }
  last_ns_ = time_ns;
  return true;
}

bool StampJudge::is_gap(TimeNs interval_ns) const {
  if (intervals_ == 0 || interval_ns <= rule_.shortest_ns) return false;
  std::array sorted = recent_intervals_ns_;
  const auto count = static_cast<std::ptrdiff_t>(std::min(intervals_, sorted.size()));
  std::nth_element(sorted.begin(), sorted.begin() + count / 2, sorted.begin() + count);
  return to_seconds(interval_ns) > rule_.periods * to_seconds(sorted[count / 2]);
}

bool StampJudge::is_stray(TimeNs time_ns, std::optional<TimeNs> next_ns) const {
  // A lone last stamp, such as that of a spreadsheet's row of totals.
  constexpr TimeNs kLongestPauseNs = 600 * kNsPerSecond;
  if (!next_ns) {
    return last_ns_ && is_gap(time_ns - *last_ns_) && time_ns - *last_ns_ > kLongestPauseNs;
  }
  const TimeNs following_ns = *next_ns;
  if (last_ns_) return following_ns > *last_ns_ && following_ns < time_ns;
  // Of two first stamps that disagree, one near zero was given before the clock was set.
  constexpr TimeNs kDayNs = 86'400 * kNsPerSecond;
  if (following_ns > time_ns) return following_ns - time_ns > kDayNs;
  return following_ns < time_ns - kNsPerSecond && following_ns > time_ns / 2;
}

}  // namespace rvoxel::io
