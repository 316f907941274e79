#pragma once

#include <rvoxel/core/options.hpp>

#include "core/cloud.hpp"
#include "core/pose_belief.hpp"
#include "map/matching.hpp"

namespace rvoxel::estimation {

/// A scan's pose in the map, and how well it fits there.
struct Registration {
  PoseBelief posterior;
  map::Residuals residuals;  ///< Of the last iteration, before its step.
  Vector6d last_step = Vector6d::Zero();
  /// What the prior was widened by to hold the pose; see `MotionModel::widen`.
  Vector6d surprise = Vector6d::Zero();
  int iterations = 0;
};

/// The measurement update of the iterated error-state Kalman filter, against one map.
class IteratedUpdate {
 public:
  IteratedUpdate(const map::VoxelMap& map, const NoiseOptions& noise, const FilterOptions& options);

  /// Finds the most probable pose given `prior` and the scan, matching again at every iteration.
  /// The search begins at `start`, whose covariance opens the gate.
  Registration run(const Cloud& scan, const PoseBelief& prior, const PoseBelief& start) const;

  /// The prior for a gate or a search, which must be ready for the end of calm motion.
  PoseBelief wary(const PoseBelief& prior) const;

  /// Draws the scan towards the map from up to about `reach_m` away, by robust steps under a gate
  /// that narrows from there. `prior` only holds what the scan leaves free.
  Pose pull_in(const Cloud& scan, const PoseBelief& prior, const Pose& start, double reach_m) const;

  /// The residuals at a pose that is taken to be exact.
  map::Residuals residuals_at(const Cloud& scan, const Pose& pose) const;

  /// The residuals as one iteration of `run` weighs them, under the gate of `belief`.
  map::Residuals weighed_residuals(const Cloud& scan, const PoseBelief& belief) const;

 private:
  bool prior_may_be_calm() const { return options_.calm_noise_share < 1; }
  map::MatchRule rule(const Matrix6d& pose_covariance) const;

  const map::VoxelMap& map_;
  NoiseOptions noise_;
  FilterOptions options_;
};

}  // namespace rvoxel::estimation
