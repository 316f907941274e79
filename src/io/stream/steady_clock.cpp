#include "io/stream/steady_clock.hpp"

#include <algorithm>
#include <utility>

namespace rvoxel::io {

std::optional<TimeNs> SteadyClock::Track::advance_to(TimeNs time_ns) {
  const std::optional<TimeNs> before_ns = std::exchange(last_ns, time_ns);
  if (!before_ns) return std::nullopt;
  if (time_ns - *before_ns >= kShortestClockStepNs) return time_ns - *before_ns - period_ns;
  period_ns = time_ns - *before_ns;
  return std::nullopt;
}

// Only a step that both sensors make is the clock's. Otherwise one of them has paused.
void SteadyClock::convert(const Frame& frame, SteadyTimes& steady) {
  const TimeNs scan_ns = frame.scan.time_ns;
  const TimeNs last_scan_ns = scans_.last_ns.value_or(scan_ns);
  std::optional<TimeNs> step_ns = scans_.advance_to(scan_ns);

  std::vector<ImuSample> samples = std::exchange(waiting_, {});
  samples.insert(samples.end(), frame.imu.begin(), frame.imu.end());
  steady.imu.clear();
  for (const ImuSample& sample : samples) {
    if (sample.time_ns - scan_ns > kShortestClockStepNs / 2) {
      waiting_.push_back(sample);
      continue;
    }
    // The IMU's short period gives the step more exactly.
    const std::optional<TimeNs> imu_step_ns = imu_.advance_to(sample.time_ns);
    if (step_ns && imu_step_ns) {
      steps_ns_ += std::min(*imu_step_ns, scan_ns - last_scan_ns - 1);
      step_ns.reset();
    }
    steady.imu.emplace_back(sample).time_ns -= steps_ns_;
  }
  const bool has_imu_run_on =
      imu_.last_ns.value_or(last_scan_ns) - last_scan_ns > kShortestClockStepNs / 2;
  if (step_ns && !has_imu_run_on) steps_ns_ += *step_ns;
  steady.scan_ns = scan_ns - steps_ns_;
}

}  // namespace rvoxel::io
