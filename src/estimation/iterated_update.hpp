#pragma once

#include <functional>
#include <rvoxel/core/options.hpp>

#include "core/cloud.hpp"
#include "core/pose_belief.hpp"
#include "estimation/motion_prior.hpp"
#include "map/matching.hpp"

namespace rvoxel::estimation {

/// The largest error of a guess that `IteratedUpdate::align` allows for.
inline constexpr Spread kWidestBasin = {10 * kRadPerDeg, 0.5};

/// So many of a scan's points are enough to align it coarsely.
inline constexpr std::size_t kAlignmentPoints = 512;

/// A scan's pose in the map, and how well it fits there.
struct UpdateResult {
  PoseBelief posterior;
  map::Residuals residuals;          ///< Of the last iteration, before its step.
  Vector6d skew = Vector6d::Zero();  ///< What the rates that deskewed the scan lack.
  /// What the prior was inflated by to hold the pose; see `MotionModel::inflate`.
  Vector6d inflation = Vector6d::Zero();
  int iterations = 0;

  /// The share of the scan's points that lie close to a plane.
  double inlier_share() const;
  /// The same among those in mapped voxels, so it stays high where the view is new.
  double agreement() const;
};

/// What is known of a scan's skew before its points are looked at.
struct SkewPrior {
  std::span<const float> times_s;  ///< As in `map::Skew`. Without any, the scan is rigid.
  double middle_s = 0;
  Matrix6d covariance = Matrix6d::Zero();
  /// The skew to expect if the scan has a pose, as the step to that pose tells the rates too.
  std::function<Vector6d(const Pose&)> mean;
};

/// The measurement update of the iterated error-state Kalman filter, against one map.
class IteratedUpdate {
 public:
  IteratedUpdate(const map::VoxelMap& map, const NoiseOptions& noise, const FilterOptions& options);

  /// Finds the most probable pose and skew, given the priors and the scan. The search begins at
  /// `start`, whose covariance opens the gate.
  UpdateResult run(const Cloud& scan, const PoseBelief& prior, const PoseBelief& start,
                   const SkewPrior& skew_prior = {}) const;

  /// The prior that opens the gate. It is widened, as steady motion may end at any scan.
  PoseBelief gate_prior(const PoseBelief& prior) const;

  /// Draws the scan on to the map from a guess that may be as far off as `kWidestBasin`. The planes
  /// are first blurred by the guess's error, and then made sharper level by level.
  Pose align(const Cloud& scan, const PoseBelief& guess) const;

  /// How well a scan lies on the planes at a pose that is taken to be exact: the share of its
  /// points that are close to one, as a geometric mean over the three directions. The ground alone
  /// gives 0.
  double score(const Cloud& scan, const Pose& pose) const;

  double voxel_size_m() const;
  double min_conditioning() const { return options_.min_conditioning; }
  bool prior_may_be_narrow() const { return options_.calm_noise_share < 1; }

 private:
  map::MatchRule rule(const Matrix6d& pose_covariance) const;

  const map::VoxelMap& map_;
  NoiseOptions noise_;
  FilterOptions options_;
};

}  // namespace rvoxel::estimation
