#pragma once

#include <memory>
#include <span>
#include <vector>

#include "core/cloud.hpp"
#include "core/pose_belief.hpp"
#include "map/match_kernels.hpp"
#include "map/viewpoint.hpp"

namespace rvoxel::map {

class VoxelMap;
struct MatchedBatch;

/// How points find their planes and how much each pair counts.
struct MatchRule {
  RayNoise gate_noise;  ///< Of the sensor and the pose together, along the grid's axes.
  float gate_sigmas = 3;
  ResidualNoise residual_noise;
  bool point_matches = false;  ///< See point_matching.hpp.
  bool one_sided_planes = false;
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
  // The same sums for an error that grows with a point's time t; zero without a `Skew`.
  Matrix6d timed_information = Matrix6d::Zero();        ///< Σ t w J Jᵀ
  Matrix6d twice_timed_information = Matrix6d::Zero();  ///< Σ t² w J Jᵀ
  Vector6d timed_gradient = Vector6d::Zero();           ///< Σ t w J d
};

/// A scan that was deskewed with wrong rates is skewed: each point's pose is off by its time from
/// the scan's middle, times `rates`.
struct Skew {
  /// Points that lie close in the list must be close in time. Empty for a scan that is rigid.
  std::span<const float> times_s;
  double middle_s = 0;
  Vector6d rates = Vector6d::Zero();  ///< Along the world's axes.
};

/// What each point of a scan is matched to: a plane of its root voxel, or else of the nearest
/// neighbouring one (section III-E).
class ScanMatches {
 public:
  ScanMatches(const VoxelMap& map, const Cloud& scan, const Pose& pose, const MatchRule& rule,
              const Skew& skew = {});
  ScanMatches(const ScanMatches&) = delete;
  ScanMatches& operator=(const ScanMatches&) = delete;
  ~ScanMatches();

  /// Where the scan was matched, and its residuals there.
  const Pose& pose() const { return pose_; }
  const Residuals& residuals() const { return residuals_; }

  /// The residuals of the same matches at a pose close by, to the first order in the way there.
  /// This takes a small part of the time that matching again would.
  Residuals residuals_at(const Pose& pose, const ResidualNoise& noise, const Skew& skew = {}) const;

 private:
  Pose pose_;
  Matrix6d error_to_grid_;
  float voxel_size_m_;
  std::size_t points_;
  std::vector<std::unique_ptr<MatchedBatch>> batches_;  ///< One block would fragment the heap.
  Residuals residuals_;
};

inline Residuals match_scan(const VoxelMap& map, const Cloud& scan, const Pose& pose,
                            const MatchRule& rule, const Skew& skew = {}) {
  return ScanMatches(map, scan, pose, rule, skew).residuals();
}

}  // namespace rvoxel::map
