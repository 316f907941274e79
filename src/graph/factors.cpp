#include "graph/factors.hpp"

#include <Eigen/Cholesky>

#include "imu/history.hpp"

namespace rvoxel::graph {

RelativePose::RelativePose(PoseVariable from, PoseVariable to, const PoseBelief& T_from_to,
                           double half_weight_sigmas2)
    : Factor({from, to}, 6, half_weight_sigmas2),
      T_from_to_(T_from_to.pose),
      whitening_(inverse_of_covariance(T_from_to.covariance).llt().matrixU()) {}

Eigen::VectorXd RelativePose::evaluate(const Values& values, Eigen::MatrixXd* jacobian) const {
  const Pose from = values.pose(0);
  const Pose to = values.pose(1);
  const Vector6d error = minus(from.inverse() * to, T_from_to_);
  if (jacobian != nullptr) {
    Matrix6d by_to = along_axes(from.linear().transpose());
    by_to.topRows<3>() = so3::right_jacobian(-error.head<3>()).inverse() * by_to.topRows<3>();
    by_to = whitening_ * by_to;
    jacobian->resize(6, 12);
    jacobian->leftCols<6>() = -by_to * about_offset(to.translation() - from.translation());
    jacobian->rightCols<6>() = by_to;
  }
  return whitening_ * error;
}

ZeroPrior::ZeroPrior(VectorVariable variable, double sigma)
    : ZeroPrior(variable, Eigen::MatrixXd::Identity(variable.size, variable.size) / sigma) {}

ZeroPrior::ZeroPrior(VectorVariable variable, Eigen::MatrixXd whitening)
    : Factor({variable}, static_cast<int>(whitening.rows())), whitening_(std::move(whitening)) {}

Eigen::VectorXd ZeroPrior::evaluate(const Values& values, Eigen::MatrixXd* jacobian) const {
  if (jacobian != nullptr) *jacobian = whitening_;
  return whitening_.lazyProduct(values.vector(0));
}

RandomWalk::RandomWalk(VectorVariable before, VectorVariable after, const Eigen::VectorXd& sigmas)
    : Factor({before, after}, before.size), weights_(sigmas.cwiseInverse()) {}

Eigen::VectorXd RandomWalk::evaluate(const Values& values, Eigen::MatrixXd* jacobian) const {
  if (jacobian != nullptr) {
    jacobian->setZero(size(), 2 * size());
    jacobian->diagonal() = -weights_;
    jacobian->diagonal(size()) = weights_;
  }
  return weights_.cwiseProduct(values.vector(1) - values.vector(0));
}

Eigen::VectorXd GravityPrior::evaluate(const Values& values, Eigen::MatrixXd* jacobian) const {
  constexpr double kSigmaMS2 = 0.03;  // Between the poles and the equator.
  const Eigen::Vector3d gravity_m_s2 = values.vector(0);
  if (jacobian != nullptr) *jacobian = gravity_m_s2.normalized().transpose() / kSigmaMS2;
  return Eigen::VectorXd::Constant(1, (gravity_m_s2.norm() - imu::kGravityMS2) / kSigmaMS2);
}

}  // namespace rvoxel::graph
