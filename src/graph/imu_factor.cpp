#include "graph/imu_factor.hpp"

#include <utility>

namespace rvoxel::graph {
namespace {

constexpr int kImuRows = 9;
// Readings that the poses contradict, as in a lift or where they are made up, must not bend a path.
constexpr double kImuHalfWeightSigmas2 = 25;

}  // namespace

ImuFactor::ImuFactor(const InertialNode& from, const InertialNode& to, VectorVariable gravity_m_s2,
                     imu::Preintegration readings, Pose T_lidar_imu, const ImuNoise& noise)
    : Factor({from.T_world_lidar, to.T_world_lidar, from.velocity_m_s, to.velocity_m_s, from.biases,
              gravity_m_s2},
             kImuRows, kImuHalfWeightSigmas2),
      readings_(std::move(readings)),
      T_lidar_imu_(std::move(T_lidar_imu)),
      noise_(noise) {}

// Given the velocity's error, the position's has the mean v t / 2 and the variance σ² t³ / 12.
Eigen::Matrix<double, 9, 9> ImuFactor::whitening() const {
  const double t = readings_.duration_s;
  const double per_m_s = 1 / (noise_.accelerometer_m_s_per_root_s * std::sqrt(t));
  const double per_m = per_m_s * std::sqrt(12.0) / t;
  Eigen::Matrix<double, 9, 9> W = Eigen::Matrix<double, 9, 9>::Zero();
  W.diagonal().head<3>().setConstant(1 / (noise_.gyroscope_rad_per_root_s * std::sqrt(t)));
  W.diagonal().segment<3>(3).setConstant(per_m);
  W.diagonal().tail<3>().setConstant(per_m_s);
  W.block<3, 3>(3, 6).diagonal().setConstant(-per_m * t / 2);
  return W;
}

Eigen::VectorXd ImuFactor::evaluate(const Values& values, Eigen::MatrixXd* jacobian) const {
  const double t = readings_.duration_s;
  const Pose from = values.pose(0) * T_lidar_imu_;
  const Pose to = values.pose(1) * T_lidar_imu_;
  const Eigen::Vector3d start_m_s = values.vector(2);
  const Eigen::Vector3d fall_m_s = t * values.vector(5);
  const Eigen::Matrix<double, 9, 1> by_biases =
      readings_.by_biases * Vector6d(values.vector(4) - readings_.biases);
  const Pose felt = plus(readings_.change.T_world_imu, by_biases.head<6>());

  const Eigen::Matrix3d R_from_world = from.linear().transpose();
  const Eigen::Vector3d way_m =
      to.translation() - from.translation() - t * (start_m_s + fall_m_s / 2);
  const Eigen::Vector3d gain_m_s = values.vector(3) - start_m_s - fall_m_s;
  const Eigen::Vector3d turn_rad = so3::log(R_from_world * to.linear() * felt.linear().transpose());
  Eigen::Matrix<double, 9, 1> error;
  error << turn_rad, R_from_world * way_m - felt.translation(),
      R_from_world * gain_m_s - readings_.change.velocity_m_s - by_biases.tail<3>();
  if (jacobian == nullptr) return whitening().lazyProduct(error);

  // The rows are the rotation, the position and the velocity, and the columns as in the
  // constructor.
  const Eigen::Matrix3d& R = R_from_world;
  const Eigen::Matrix3d T = so3::right_jacobian(-turn_rad).inverse() * R;
  const Eigen::Matrix3d lever_from = so3::hat(from.translation() - values.pose(0).translation());
  const Eigen::Matrix3d lever_to = so3::hat(to.translation() - values.pose(1).translation());
  Eigen::Matrix<double, 9, 27> J = Eigen::Matrix<double, 9, 27>::Zero();
  J.block<3, 3>(0, 0) = -T;
  J.block<3, 3>(3, 0) = R * (so3::hat(way_m) + lever_from);
  J.block<3, 3>(6, 0) = R * so3::hat(gain_m_s);
  J.block<3, 3>(3, 3) = -R;
  J.block<3, 3>(0, 6) = T;
  J.block<3, 3>(3, 6) = -R * lever_to;
  J.block<3, 3>(3, 9) = R;
  J.block<3, 3>(3, 12) = -t * R;
  J.block<3, 3>(6, 12) = -R;
  J.block<3, 3>(6, 15) = R;
  J.middleCols<6>(18) = -readings_.by_biases;
  J.block<3, 6>(0, 18) = -so3::right_jacobian(turn_rad).inverse() *
                         so3::right_jacobian(-by_biases.head<3>()) *
                         readings_.by_biases.topRows<3>();
  J.block<3, 3>(3, 24) = -t * t / 2 * R;
  J.block<3, 3>(6, 24) = -t * R;
  const Eigen::Matrix<double, 9, 9> W = whitening();
  *jacobian = W.lazyProduct(J);
  return W.lazyProduct(error);
}

}  // namespace rvoxel::graph
