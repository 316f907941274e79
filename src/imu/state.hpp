#pragma once

#include "core/pose_belief.hpp"
#include "imu/history.hpp"

namespace rvoxel::imu {

/// The IMU's pose and velocity in the world frame, its biases, and gravity.
struct State {
  /// Where each part starts in the error state.
  enum Part : int {
    kRotation = 0,
    kPosition = 3,
    kVelocity = 6,
    kGyroscopeBias = 9,
    kAccelerometerBias = 12,
    kGravity = 15,
    kSize = 18,
  };
  using Error = Eigen::Matrix<double, kSize, 1>;
  using Matrix = Eigen::Matrix<double, kSize, kSize>;

  Pose T_world_imu = Pose::Identity();
  Eigen::Vector3d velocity_m_s = Eigen::Vector3d::Zero();
  Eigen::Vector3d gyroscope_bias_rad_s = Eigen::Vector3d::Zero();
  Eigen::Vector3d accelerometer_bias_m_s2 = Eigen::Vector3d::Zero();
  Eigen::Vector3d gravity_m_s2 = Eigen::Vector3d::Zero();

  void add(const Error& error);

  /// Integrates one step by the midpoint rule. Across a gap the velocity stays as it is.
  void advance(const Step& step);

  /// Multiplies `matrix` from the left by the derivative of `advance`, which is mostly the
  /// identity.
  void apply_transition(const Step& step, Matrix& matrix) const;

  /// The derivative of the LiDAR's pose by the state.
  Eigen::Matrix<double, 6, kSize> lidar_jacobian(const Pose& T_imu_lidar) const;
};

}  // namespace rvoxel::imu
