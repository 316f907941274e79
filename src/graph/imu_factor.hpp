#pragma once

#include "graph/factor.hpp"
#include "imu/preintegration.hpp"

namespace rvoxel::graph {

/// What a graph knows of the motion at one time.
struct InertialNode {
  PoseVariable T_world_lidar;
  VectorVariable velocity_m_s;  ///< The IMU's, in the world frame.
  VectorVariable biases;        ///< The gyroscope's, and then the accelerometer's.
};

/// The densities of white noise on the readings.
struct ImuNoise {
  double gyroscope_rad_per_root_s = 0;
  double accelerometer_m_s_per_root_s = 0;
};

/// The IMU's readings between two nodes (Forster et al., T-RO 2017, equation 45). The residual has
/// three numbers for the rotation, and then six for the position and the velocity.
class ImuFactor final : public Factor {
 public:
  ImuFactor(const InertialNode& from, const InertialNode& to, VectorVariable gravity_m_s2,
            imu::Preintegration readings, Pose T_lidar_imu, const ImuNoise& noise);
  Eigen::VectorXd evaluate(const Values& values, Eigen::MatrixXd* jacobian) const override;

  void set_noise(const ImuNoise& noise) { noise_ = noise; }

 private:
  Eigen::Matrix<double, 9, 9> whitening() const;

  imu::Preintegration readings_;
  Pose T_lidar_imu_;
  ImuNoise noise_;
};

}  // namespace rvoxel::graph
