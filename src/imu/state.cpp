#include "imu/state.hpp"

namespace rvoxel::imu {

void State::add(const Error& error) {
  T_world_imu = plus(T_world_imu, error.head<6>());
  velocity_m_s += error.segment<3>(kVelocity);
  gyroscope_bias_rad_s += error.segment<3>(kGyroscopeBias);
  accelerometer_bias_m_s2 += error.segment<3>(kAccelerometerBias);
  gravity_m_s2 += error.segment<3>(kGravity);
}

void State::advance(const Step& step) {
  const double dt = step.dt_s;
  const Eigen::Matrix3d half_turn =
      so3::exp((step.angular_rate_rad_s - gyroscope_bias_rad_s) * (dt / 2));
  const Eigen::Matrix3d midway = T_world_imu.linear() * half_turn;
  Eigen::Vector3d gain = Eigen::Vector3d::Zero();
  if (step.measured) {
    gain = (midway * (step.acceleration_m_s2 - accelerometer_bias_m_s2) + gravity_m_s2) * dt;
  }
  T_world_imu.linear() = midway * half_turn;
  T_world_imu.translation() += (velocity_m_s + gain / 2) * dt;
  velocity_m_s += gain;
}

void State::apply_transition(const Step& step, Matrix& matrix) const {
  using Rows = Eigen::Matrix<double, 3, kSize>;
  const auto rows = [&](Part part) { return matrix.middleRows<3>(part); };
  const double dt = step.dt_s;
  const Eigen::Matrix3d midway =
      T_world_imu.linear() * so3::exp((step.angular_rate_rad_s - gyroscope_bias_rad_s) * (dt / 2));
  const Rows turn = -dt * midway.lazyProduct(rows(kGyroscopeBias));
  Rows gain = Rows::Zero();
  if (step.measured) {
    const Eigen::Vector3d force = midway * (step.acceleration_m_s2 - accelerometer_bias_m_s2);
    const Rows tilt = rows(kRotation) + turn / 2;
    gain = dt * (rows(kGravity) - so3::hat(force).lazyProduct(tilt) -
                 midway.lazyProduct(rows(kAccelerometerBias)));
  }
  rows(kRotation) += turn;
  rows(kPosition) += dt * (rows(kVelocity) + gain / 2);
  rows(kVelocity) += gain;
}

Eigen::Matrix<double, 6, State::kSize> State::lidar_jacobian(const Pose& T_imu_lidar) const {
  Eigen::Matrix<double, 6, kSize> jacobian = Eigen::Matrix<double, 6, kSize>::Identity();
  jacobian.block<3, 3>(3, kRotation) = -so3::hat(T_world_imu.linear() * T_imu_lidar.translation());
  return jacobian;
}

}  // namespace rvoxel::imu
