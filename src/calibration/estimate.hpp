#pragma once

#include <string>
#include <vector>

#include "calibration/fit.hpp"

namespace rvoxel::calibration {

/// A fit as it is reported. The parts that the motion left open have the expected values.
struct RigEstimate {
  Rig rig;
  /// About and along the LiDAR's axes.
  Eigen::Vector3d rotation_sigma_deg = Eigen::Vector3d::Zero();
  Eigen::Vector3d lever_sigma_m = Eigen::Vector3d::Zero();
  double time_offset_sigma_s = 0;

  bool has_rotation = false;
  bool has_time_offset = false;
  std::vector<std::string> open_parts;  ///< Such as "the lever arm along z".
};

/// Of a fit in which everything was free.
RigEstimate estimate_of(const RigFit& fit, const Rig& expected);

/// Whether the fit tells the time offset well enough to use it.
bool tells_time_offset(const RigFit& fit);

/// The value of `imu.T_imu_lidar`, as `--set` takes it.
std::string extrinsic_text(const Pose& T_imu_lidar);

/// One line with the uncertainties and the open parts.
std::string uncertainty_text(const RigEstimate& estimate);

}  // namespace rvoxel::calibration
