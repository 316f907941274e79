#pragma once

#include <Eigen/Geometry>
#include <rvoxel/core/scan.hpp>

namespace rvoxel {

/// A rigid transform. `T_a_b` takes coordinates in frame b to coordinates in frame a.
using Pose = Eigen::Isometry3d;

/// One reading of an IMU, in the IMU's frame and on the LiDAR's clock.
struct ImuSample {
  TimeNs time_ns = 0;
  Eigen::Vector3d angular_rate_rad_s = Eigen::Vector3d::Zero();
  /// Specific force: about 9.81 upwards at rest.
  Eigen::Vector3d acceleration_m_s2 = Eigen::Vector3d::Zero();
};

}  // namespace rvoxel
