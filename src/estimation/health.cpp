#include "estimation/health.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>

namespace rvoxel::estimation {
namespace {

// Shares of a scan's points. With so few, as when the voxels are too small for a sparse sensor, the
// scan sticks to the rings of the last one.
constexpr double kHopelessShare = 0.05;

// For want of usual figures.
constexpr double kSoundFirstShare = 0.4;
constexpr double kHopelessFirstAgreement = 0.3;

}  // namespace

Health::Health(const map::Residuals& residuals) {
  // Keeps a direction that only a handful of points face from deciding the fit.
  constexpr double kFloor = 0.005;
  if (residuals.matches == 0) return;
  const auto points = static_cast<double>(residuals.points);
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> directions;
  directions.computeDirect(residuals.normals / points, Eigen::EigenvaluesOnly);
  const Eigen::Array3d shares = directions.eigenvalues().array().max(0);
  share = shares.sum();
  agreement = share * points / static_cast<double>(std::max(residuals.covered, residuals.matches));
  fit = std::sqrt(3 * share * std::max(std::cbrt((shares + kFloor).prod()) - kFloor, 0.0));
  conditioning = share > 0 ? shares[0] / share : 0;
}

double merit(const Health& health, const Pose& pose, const PoseBelief& prior) {
  const Vector6d error = minus(pose, prior.pose);
  const double sigmas_squared = error.dot(inverse_of_covariance(prior.covariance) * error);
  return health.fit / (1 + 0.05 * std::log1p(std::max(sigmas_squared, 0.0) / 9));
}

void UsualHealth::learn(const Health& health) {
  constexpr double kLearningRate = 0.25;
  if (!usual_) usual_ = health;
  usual_->fit += kLearningRate * (health.fit - usual_->fit);
  usual_->agreement += kLearningRate * (health.agreement - usual_->agreement);
}

Grade UsualHealth::grade(const Health& health) const {
  if (health.share < kHopelessShare) return Grade::kHopeless;
  if (!usual_ && health.agreement < kHopelessFirstAgreement) return Grade::kHopeless;
  if (!usual_) return health.share > kSoundFirstShare ? Grade::kSound : Grade::kWeak;
  const double fit = health.fit / usual_->fit;
  const double agreement = health.agreement / usual_->agreement;
  if (fit > 0.8) return Grade::kSound;
  if (fit > 0.65) return Grade::kFair;
  if (fit < 0.45 && agreement < 0.7) return Grade::kHopeless;
  return agreement < 0.75 ? Grade::kPoor : Grade::kWeak;
}

}  // namespace rvoxel::estimation
