#pragma once

#include "graph/factor.hpp"

namespace rvoxel::graph {

/// A measured pose of one frame in another: a step of the path, or a closure.
class RelativePose final : public Factor {
 public:
  /// The covariance is that of `plus` on the measured pose, and so along the axes of `from`.
  RelativePose(PoseVariable from, PoseVariable to, const PoseBelief& T_from_to,
               double half_weight_sigmas2 = 0);
  Eigen::VectorXd evaluate(const Values& values, Eigen::MatrixXd* jacobian) const override;

 private:
  Pose T_from_to_;
  Matrix6d whitening_;
};

/// A vector is near zero.
class ZeroPrior final : public Factor {
 public:
  ZeroPrior(VectorVariable variable, double sigma);
  /// Each row of `whitening` is a direction, over the standard deviation along it.
  ZeroPrior(VectorVariable variable, Eigen::MatrixXd whitening);
  Eigen::VectorXd evaluate(const Values& values, Eigen::MatrixXd* jacobian) const override;

 private:
  Eigen::MatrixXd whitening_;
};

/// A vector has changed little, as a bias does between two times.
class RandomWalk final : public Factor {
 public:
  RandomWalk(VectorVariable before, VectorVariable after, const Eigen::VectorXd& sigmas);
  Eigen::VectorXd evaluate(const Values& values, Eigen::MatrixXd* jacobian) const override;

 private:
  Eigen::VectorXd weights_;
};

/// A vector is as long as gravity is strong.
class GravityPrior final : public Factor {
 public:
  explicit GravityPrior(VectorVariable gravity_m_s2) : Factor({gravity_m_s2}, 1) {}
  Eigen::VectorXd evaluate(const Values& values, Eigen::MatrixXd* jacobian) const override;
};

}  // namespace rvoxel::graph
