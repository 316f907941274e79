#include "core/pose_belief.hpp"

#include <Eigen/Cholesky>

namespace rvoxel {

Pose plus(const Pose& pose, const Vector6d& error) {
  Pose moved = pose;
  moved.linear() = so3::normalized(so3::exp(error.head<3>()) * pose.linear());
  moved.translation() += error.tail<3>();
  return moved;
}

Vector6d minus(const Pose& to, const Pose& from) {
  Vector6d error;
  error.head<3>() = so3::log(to.linear() * from.linear().transpose());
  error.tail<3>() = to.translation() - from.translation();
  return error;
}

Matrix6d about_offset(const Eigen::Vector3d& offset_m) {
  Matrix6d shift = Matrix6d::Identity();
  shift.bottomLeftCorner<3, 3>() = -so3::hat(offset_m);
  return shift;
}

Matrix6d along_axes(const Eigen::Matrix3d& rotation) {
  Matrix6d turn = Matrix6d::Zero();
  turn.topLeftCorner<3, 3>() = turn.bottomRightCorner<3, 3>() = rotation;
  return turn;
}

Matrix6d isotropic_covariance(double sigma_rad, double sigma_m) {
  return Vector6d(sigma_rad, sigma_rad, sigma_rad, sigma_m, sigma_m, sigma_m)
      .cwiseAbs2()
      .asDiagonal();
}

PoseBelief widened(PoseBelief belief, const Vector6d& error) {
  belief.covariance += isotropic_covariance(error.head<3>().norm(), error.tail<3>().norm());
  return belief;
}

Matrix6d inverse_of_covariance(const Matrix6d& covariance) {
  const Eigen::LDLT<Matrix6d> factors(covariance + 1e-18 * Matrix6d::Identity());
  Matrix6d inverse;
  for (int i = 0; i < 6; ++i) inverse.col(i) = factors.solve(Vector6d::Unit(i));
  return inverse;
}

}  // namespace rvoxel
