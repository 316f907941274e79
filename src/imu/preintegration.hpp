#pragma once

#include "imu/state.hpp"

namespace rvoxel::imu {

/// What the readings between two times add up to without gravity, seen from the IMU at the first,
/// and how that changes with the biases (Forster et al., T-RO 2017, equations 33 and 44).
struct Preintegration {
  /// The biases are the gyroscope's and then the accelerometer's. The history must cover the time.
  Preintegration(const History& history, TimeNs from_ns, TimeNs to_ns,
                 const Vector6d& given_biases);

  double duration_s;
  Vector6d biases;
  State change;
  /// The derivative of the change's rotation, position and velocity.
  Eigen::Matrix<double, 9, 6> by_biases;
};

}  // namespace rvoxel::imu
