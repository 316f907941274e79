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
struct Registration {
  PoseBelief posterior;
  map::Residuals residuals;  ///< Of the last iteration, before its step.
  Vector6d last_step = Vector6d::Zero();
  /// What the prior was inflated by to hold the pose; see `MotionModel::inflate`.
  Vector6d inflation = Vector6d::Zero();
  int iterations = 0;
};

/// The measurement update of the iterated error-state Kalman filter, against one map.
class IteratedUpdate {
 public:
  IteratedUpdate(const map::VoxelMap& map, const NoiseOptions& noise, const FilterOptions& options);

  /// Finds the most probable pose given `prior` and the scan. The search begins at `start`, whose
  /// covariance opens the gate.
  Registration run(const Cloud& scan, const PoseBelief& prior, const PoseBelief& start) const;

  /// The covariance for a gate, which must be ready for the end of calm motion.
  PoseBelief with_jolt(const PoseBelief& prior) const;

  /// Draws the scan on to the map from a guess that may be as far off as `kWidestBasin`. The planes
  /// are first blurred by the guess's error, and then made twice as sharp at each level. It stops
  /// early at a pose for which `is_done` holds.
  Pose align(const Cloud& scan, const PoseBelief& guess,
             const std::function<bool(const Pose&)>& is_done = {}) const;

  /// The residuals at a pose that is taken to be exact.
  map::Residuals residuals_at(const Cloud& scan, const Pose& pose) const;

  /// The residuals as one iteration of `run` weighs them, under the gate of `belief`.
  map::Residuals weighed_residuals(const Cloud& scan, const PoseBelief& belief) const;

  double voxel_size_m() const;
  double min_conditioning() const { return options_.min_conditioning; }
  bool prior_may_be_calm() const { return options_.calm_noise_share < 1; }

 private:
  map::MatchRule rule(const Matrix6d& pose_covariance) const;

  const map::VoxelMap& map_;
  NoiseOptions noise_;
  FilterOptions options_;
};

}  // namespace rvoxel::estimation
