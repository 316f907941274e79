#pragma once

#include <optional>
#include <rvoxel/io/source.hpp>
#include <vector>

namespace rvoxel::io {

/// Stamps that are this far apart show a clock that was set, as when a computer gets the time from
/// a network. Were it a true pause, no motion could be predicted across it either.
inline constexpr TimeNs kShortestClockStepNs = TimeNs{1800} * 1'000'000'000;

/// A frame's times on a clock that was never set ahead.
struct SteadyTimes {
  TimeNs scan_ns = 0;
  std::vector<ImuSample> imu;
};

/// Takes the steps of the clock out of a recording's times, so that the motion can be followed
/// across them. The results keep the recorded stamps, to which other data refers.
class SteadyClock {
 public:
  /// For each frame in turn.
  void convert(const Frame& frame, SteadyTimes& steady);

 private:
  /// One sensor's last stamp, and its last interval that was no step.
  struct Track {
    TimeNs period_ns = 0;
    std::optional<TimeNs> last_ns = std::nullopt;

    /// By how much the clock was set ahead before this stamp, if it was.
    std::optional<TimeNs> advance_to(TimeNs time_ns);
  };

  Track scans_ = {100'000'000};
  Track imu_ = {5'000'000};
  TimeNs steps_ns_ = 0;
  std::vector<ImuSample> waiting_;  ///< From after a step that the scans have not come to.
};

}  // namespace rvoxel::io
