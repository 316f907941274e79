#pragma once

#include "core/cloud.hpp"
#include "core/pose_belief.hpp"
#include "map/match_kernels.hpp"

namespace rvoxel::map {

class VoxelMap;

/// How points find their planes and how much each pair counts.
struct MatchRule {
  RayNoise gate_noise;  ///< Of the sensor and the pose together.
  float gate_sigmas = 3;
  ResidualNoise residual_noise;
  bool point_matches = false;  ///< See point_matching.hpp.
};

/// A scan's point-to-plane residuals (eq. 10), linearised in the pose's error.
struct Residuals {
  Matrix6d information = Matrix6d::Zero();            ///< Σ w J Jᵀ
  Vector6d gradient = Vector6d::Zero();               ///< Σ w J d
  Eigen::Matrix3d normals = Eigen::Matrix3d::Zero();  ///< Σ n nᵀ over the close matches
  double squared_distances_m2 = 0;
  std::size_t matches = 0;  ///< Points with a plane.
  std::size_t covered = 0;  ///< Points in root voxels that have planes.
  std::size_t points = 0;
};

/// Matches each point of a scan, taken from `pose`, to a plane of its root voxel or else of the
/// nearest neighbouring one (section III-E).
Residuals match_scan(const VoxelMap& map, const Cloud& scan, const Pose& pose,
                     const MatchRule& rule);

}  // namespace rvoxel::map
