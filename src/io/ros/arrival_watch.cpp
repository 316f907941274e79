#include "io/ros/arrival_watch.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/time.hpp"

namespace rvoxel::io {

void ArrivalWatch::add(Sensor sensor, TimeNs stamp_ns, TimeNs arrival_ns) {
  const double lead_s = to_seconds(stamp_ns) - to_seconds(arrival_ns);
  std::optional<double>& most_s =
      seconds_[latest_seconds_.at(sensor) = arrival_ns / kNsPerSecond].at(sensor);
  most_s = std::max(most_s.value_or(lead_s), lead_s);
  while (!seconds_.empty() && seconds_.begin()->first < std::ranges::min(latest_seconds_)) {
    const auto [second, leads] = *seconds_.begin();
    seconds_.erase(seconds_.begin());
    if (leads[kLidar] && leads[kImu]) compare(second, *leads[kLidar], *leads[kImu]);
  }
}

// A busy recorder delays the large clouds, or everything, but not the IMU alone and for long.
void ArrivalWatch::compare(TimeNs second, double lidar_lead_s, double imu_lead_s) {
  constexpr double kLeastStepS = 0.2;
  constexpr int kLastingSeconds = 2;
  const double lidar_step_s = lidar_lead_s - usual_[kLidar].value_or(lidar_lead_s);
  const double imu_step_s = imu_lead_s - usual_[kImu].value_or(imu_lead_s);
  const bool is_odd =
      std::abs(imu_step_s) > kLeastStepS && std::abs(lidar_step_s) < std::abs(imu_step_s) / 2;
  odd_seconds_ = is_odd ? odd_seconds_ + 1 : 0;
  if (!is_odd) usual_ = {lidar_lead_s, imu_lead_s};
  if (odd_seconds_ != kLastingSeconds) return;
  findings_.warn(
      "a step of the IMU's clock",
      fmt::format(
          "the IMU's clock stepped by {:.2f} s against the LiDAR's, as the times of arrival show "
          "from about {} s "
          "on; run the two parts apart, with --first-scan and --max-scans, or give --no-imu",
          imu_step_s - lidar_step_s, second + 1 - kLastingSeconds));
}

}  // namespace rvoxel::io
