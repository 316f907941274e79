#include "io/cloud/planar_scan.hpp"

#include <Eigen/Eigenvalues>

#include "io/cloud/packed_cloud.hpp"

namespace rvoxel::io {
namespace {

/// The standard deviations along the principal axes, from the smallest.
Eigen::Vector3d principal_spreads(const std::vector<Eigen::Vector3d>& vectors) {
  const auto count = static_cast<double>(vectors.size());
  Eigen::Vector3d mean = Eigen::Vector3d::Zero();
  for (const Eigen::Vector3d& vector : vectors) mean += vector / count;
  Eigen::Matrix3d covariance = Eigen::Matrix3d::Zero();
  for (const Eigen::Vector3d& vector : vectors) {
    covariance += (vector - mean) * (vector - mean).transpose() / count;
  }
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> solver;
  return solver.computeDirect(covariance, Eigen::EigenvaluesOnly)
      .eigenvalues()
      .cwiseAbs()
      .cwiseSqrt();
}

}  // namespace

// One beam sweeps a plane or a cone, and so its directions lie in a plane. If the points were moved
// into a robot's frame, only they themselves do. A floor alone is thicker, by the ranges' noise.
bool is_from_2d_lidar(const Scan& scan) {
  constexpr std::size_t kFewestPoints = 100;
  constexpr double kFlatRad = 5e-4;
  constexpr double kFlatM = 1e-4;
  constexpr double kLeastBreadth = 0.05;  // Of the directions, which must be more than a line.
  std::vector<Eigen::Vector3d> points_m;
  std::vector<Eigen::Vector3d> directions;
  // The pace changes, so that it never keeps to one beam of many.
  for (std::size_t i = 0; i < scan.points.size();
       i += 1 + directions.size() % (1 + scan.points.size() / 1000)) {
    const Point& p = scan.points[i];
    if (has_return(p)) directions.push_back(points_m.emplace_back(p.x, p.y, p.z).normalized());
  }
  if (points_m.size() < kFewestPoints) return false;
  const Eigen::Vector3d spreads_rad = principal_spreads(directions);
  return spreads_rad[1] > kLeastBreadth &&
         (spreads_rad[0] < kFlatRad || principal_spreads(points_m)[0] < kFlatM);
}

}  // namespace rvoxel::io
