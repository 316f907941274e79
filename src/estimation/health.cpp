#include "estimation/health.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>

namespace rvoxel::estimation {

Health::Health(const map::Residuals& residuals) {
  // Keeps a direction that only a handful of points face from deciding the support.
  constexpr double kFloor = 0.005;
  if (residuals.matches == 0) return;
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> directions;
  directions.computeDirect(residuals.normals / static_cast<double>(residuals.points),
                           Eigen::EigenvaluesOnly);
  const Eigen::Array3d shares = directions.eigenvalues().array().max(0);
  share = shares.sum();
  support = std::cbrt((shares + kFloor).prod()) - kFloor;
  conditioning = share > 0 ? shares[0] / share : 0;
}

void UsualHealth::learn(const Health& health) {
  constexpr double kLearningRate = 0.25;
  if (!usual_) usual_ = health;
  usual_->share += kLearningRate * (health.share - usual_->share);
  usual_->support += kLearningRate * (health.support - usual_->support);
}

double UsualHealth::relative(const Health& health) const {
  if (!usual_) return 1;
  return std::min(health.share / std::max(usual_->share, 1e-9),
                  health.support / std::max(usual_->support, 1e-9));
}

}  // namespace rvoxel::estimation
