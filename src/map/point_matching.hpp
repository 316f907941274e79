#pragma once

#include <Eigen/Core>
#include <limits>

#include "map/match_kernels.hpp"
#include "map/octree.hpp"

// A tree, a pole or anything far away leaves too few points in a voxel for a plane. In a young or
// sparse map such voxels may be all that fixes the position, so their points are matched directly.

namespace rvoxel::map {

/// The nearest of the stored points that a scan's point has been compared with.
struct NearestPoint {
  Eigen::Vector3f offset_m = Eigen::Vector3f::Zero();  ///< From the stored point to the scan's.
  float distance_m2 = std::numeric_limits<float>::infinity();

  /// Compares `local`, a point given from a root voxel's centre, with the points of that voxel.
  /// Does nothing unless the voxel exists and is sparse.
  void search(const Octree* voxel, const Eigen::Vector3f& local, const PointCode& coder);
};

/// Sums over point-to-point residuals e, with J = (−[ray]ₓ, I).
struct PointResidualSums {
  Eigen::Matrix<float, 6, 6> information = Eigen::Matrix<float, 6, 6>::Zero();  ///< Σ w JᵀJ
  Eigen::Matrix<float, 6, 1> gradient = Eigen::Matrix<float, 6, 1>::Zero();     ///< Σ w Jᵀe
  float inliers = 0;  ///< Each match counts by how close it is, from 0 to 1.

  /// Adds the match unless it lies outside the gate.
  void add(const Eigen::Vector3f& ray, const NearestPoint& nearest, const ResidualNoise& noise,
           float voxel_size_m);
};

}  // namespace rvoxel::map
