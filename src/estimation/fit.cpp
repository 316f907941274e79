#include "estimation/fit.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>

namespace rvoxel::estimation {

Fit::Fit(const map::Residuals& residuals) {
  // Keeps a direction that only a handful of points face from deciding the score.
  constexpr double kFloor = 0.04;
  if (residuals.matches == 0) return;
  const auto points = static_cast<double>(residuals.points);
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> directions;
  directions.computeDirect(residuals.normals / points, Eigen::EigenvaluesOnly);
  const Eigen::Array3d shares = directions.eigenvalues().array().max(0);
  inlier_share = shares.sum();
  agreement =
      inlier_share * points / static_cast<double>(std::max(residuals.covered, residuals.matches));
  score = std::sqrt(3 * inlier_share * std::max(std::cbrt((shares + kFloor).prod()) - kFloor, 0.0));
  conditioning = inlier_share > 0 ? shares[0] / inlier_share : 0;
}

}  // namespace rvoxel::estimation
