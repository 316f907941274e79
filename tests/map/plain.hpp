#pragma once

#include <Eigen/Eigenvalues>
#include <rvoxel/core/options.hpp>

#include "map/plane.hpp"
#include "map/voxel_map.hpp"
#include "support/geometry.hpp"

// The paper's equations written out plainly, as oracles for the tuned code.

namespace rvoxel::map::plain {

/// Eq. 1, with the ray and the pose's error along the world's axes.
inline Eigen::Matrix3d point_covariance(const Eigen::Vector3d& ray, const NoiseOptions& noise,
                                        const Matrix6d& pose) {
  const Eigen::Matrix3d along = ray * ray.transpose() / ray.squaredNorm();
  const double across_m = ray.norm() * noise.bearing_sigma_deg * kRadPerDeg;
  return noise.range_sigma_m * noise.range_sigma_m * along +
         across_m * across_m * (Eigen::Matrix3d::Identity() - along) +
         so3::hat(ray) * pose.topLeftCorner<3, 3>() * so3::hat(ray).transpose() +
         pose.bottomRightCorner<3, 3>();
}

/// Eq. 2.
inline PlaneFit fit(const test::Points& points) {
  const auto count = static_cast<double>(points.size());
  Eigen::Vector3d q = Eigen::Vector3d::Zero();
  for (const Eigen::Vector3d& p : points) q += p / count;
  Eigen::Matrix3d a = Eigen::Matrix3d::Zero();
  for (const Eigen::Vector3d& p : points) a += (p - q) * (p - q).transpose() / count;
  const Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> eigen(a);
  return {q, eigen.eigenvectors(), eigen.eigenvalues()};
}

/// Eq. 4 and 5: the derivative of the normal and the centre by one point.
inline Eigen::Matrix<double, 6, 3> jacobian(const PlaneFit& plane, std::size_t points,
                                            const Eigen::Vector3d& p) {
  const auto count = static_cast<double>(points);
  const Eigen::Vector3d n = plane.normal();
  Eigen::Matrix3d f = Eigen::Matrix3d::Zero();
  for (int m = 1; m < 3; ++m) {
    const Eigen::Vector3d u = plane.axes.col(m);
    f.row(m) = (p - plane.centre).transpose() * (u * n.transpose() + n * u.transpose()) /
               (count * (plane.variances[0] - plane.variances[m]));
  }
  Eigen::Matrix<double, 6, 3> j;
  j << plane.axes * f, Eigen::Matrix3d::Identity() / count;
  return j;
}

inline std::vector<VoxelPoint> voxel_points(const test::Points& points, std::uint32_t scan = 0) {
  std::vector<VoxelPoint> out;
  for (const Eigen::Vector3d& p : points) {
    const Eigen::Vector3f f = p.cast<float>();
    out.push_back({f.x(), f.y(), f.z(), scan});
  }
  return out;
}

/// The published values, with 3 m voxels.
inline MapOptions paper_options() {
  MapOptions options;
  options.voxel_size_m = 3;
  options.ransac_iterations = 20;
  options.roughness_share = 0;
  options.rest_after_scans = 0;
  return options;
}

/// Adds world points to a map as a scan from `pose`, which is exact.
inline void insert(VoxelMap& map, const test::Points& points,
                   const Pose& pose = Pose(Eigen::Translation3d(-4, 1, 6))) {
  ModuleTimes times;
  map.insert(test::seen_from(pose, points), {pose, Matrix6d::Zero()}, times);
}

}  // namespace rvoxel::map::plain
