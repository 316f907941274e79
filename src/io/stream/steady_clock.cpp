#include "io/stream/steady_clock.hpp"

#include "core/time.hpp"

namespace rvoxel::io {

// The IMU comes first, because its short period gives a step more exactly.
void SteadyClock::convert(const Frame& frame, SteadyTimes& steady) {
  steady.imu = frame.imu;
  for (ImuSample& sample : steady.imu) sample.time_ns = convert(sample.time_ns, imu_, scans_);
  steady.scan_ns = convert(frame.scan.time_ns, scans_, imu_);
}

TimeNs SteadyClock::convert(TimeNs time_ns, Track& track, const Track& other) {
  const TimeNs interval_ns = time_ns - track.last_ns.value_or(time_ns - 1);
  track.last_ns = time_ns;
  if (interval_ns < kShortestClockStepNs) {
    track.period_ns = interval_ns;
    return time_ns - track.steps_ns;
  }
  // If the other sensor has met this step already, both must take out the same.
  const TimeNs rest_ns = interval_ns - (other.steps_ns - track.steps_ns);
  const bool is_known = rest_ns > 0 && rest_ns < kShortestClockStepNs;
  track.steps_ns += interval_ns - (is_known ? rest_ns : track.period_ns);
  return time_ns - track.steps_ns;
}

}  // namespace rvoxel::io
