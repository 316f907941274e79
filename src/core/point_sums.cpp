#include "core/point_sums.hpp"

#include <Eigen/Eigenvalues>

namespace rvoxel {

PlaneFit PointSums::fit() const {
  const Eigen::Vector3d centre_m = sum_m / count;
  const Eigen::Matrix3d covariance = squares_m2 / count - centre_m * centre_m.transpose();
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> solver;
  solver.computeDirect(covariance);
  return {centre_m, solver.eigenvectors(), solver.eigenvalues().cwiseMax(0)};
}

}  // namespace rvoxel
