#pragma once

#include "calibration/comparison.hpp"

namespace rvoxel::calibration {

/// A rig, and how well it brings the IMU and the scans together.
struct RigFit {
  Rig rig;
  /// What is left between the sensors in a typical span.
  double turn_misfit_rad = 0;
  double force_misfit_m_s2 = 0;

  /// Along the LiDAR's axes. They mean nothing for the parts that were held.
  Eigen::Matrix3d rotation_covariance_rad2 = Eigen::Matrix3d::Zero();
  Eigen::Matrix3d lever_covariance_m2 = Eigen::Matrix3d::Zero();
  double time_offset_sigma_s = 0;
};

/// The biases and gravity's direction are always fitted.
enum class Free { kTimeOffset, kAll };

/// The least-squares fit nearest to `start`. The comparison must be usable.
RigFit refine(const Comparison& comparison, const Rig& start, Free free);

/// The best fit of any rotation, either sign of the acceleration, and any offset within the
/// comparison's reach. Where the motion cannot choose, it stays near `prior`.
RigFit search(const Comparison& comparison, const Rig& prior);

/// Whether `a` leaves so much less misfit that neither noise nor a small error in `b` explains it.
bool is_clearly_better(const RigFit& a, const RigFit& b);

/// The root mean square of the columns' distances from their mean.
double spread_of(const Eigen::Matrix3Xd& vectors);

}  // namespace rvoxel::calibration
