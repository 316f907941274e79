#pragma once

#include <array>
#include <map>
#include <optional>

#include "io/stream/findings.hpp"

namespace rvoxel::io {

/// Holds a bag's stamps against its times of arrival, and warns where the IMU's clock steps while
/// the LiDAR's does not.
class ArrivalWatch {
 public:
  enum Sensor { kLidar, kImu };

  explicit ArrivalWatch(Findings& findings) : findings_(findings) {}

  /// Each sensor's messages come in their order of arrival, but one may be read ahead of the other.
  void add(Sensor sensor, TimeNs stamp_ns, TimeNs arrival_ns);

 private:
  /// For each sensor, how far the stamp of its promptest message was ahead of the recorder's clock.
  using Leads = std::array<std::optional<double>, 2>;

  void compare(TimeNs second, double lidar_lead_s, double imu_lead_s);

  Findings& findings_;
  std::map<TimeNs, Leads> seconds_;  ///< Those of the recorder's clock that are not compared yet.
  std::array<TimeNs, 2> latest_seconds_ = {};
  Leads usual_;
  int odd_seconds_ = 0;
};

}  // namespace rvoxel::io
