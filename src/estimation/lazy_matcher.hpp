#pragma once

#include <optional>

#include "estimation/motion_prior.hpp"
#include "map/matching.hpp"
#include "map/voxel_map.hpp"

namespace rvoxel::estimation {

/// Gives a scan's residuals at one pose after another. Matching takes most of the time, and a short
/// step changes few matches. So it matches again only once the points have moved some way.
class LazyMatcher {
 public:
  /// That way is `share` of what the pose's deviation under the `gate` moves a point by. `map` and
  /// `scan` must outlive the matcher.
  LazyMatcher(const map::VoxelMap& map, const Cloud& scan, const Spread& gate, double share)
      : map_(map), scan_(scan), reach_m_(share * point_shift_m(gate, map.voxel_size_m())) {}

  /// Only the residual noise of `rule` and the rates of `skew` may change from call to call.
  map::Residuals residuals_at(const Pose& pose, const map::MatchRule& rule,
                              const map::Skew& skew = {}) {
    if (matches_ &&
        point_shift_m(distance(pose, matches_->pose()), map_.voxel_size_m()) < reach_m_) {
      return matches_->residuals_at(pose, rule.residual_noise, skew);
    }
    return matches_.emplace(map_, scan_, pose, rule, skew).residuals();
  }

 private:
  const map::VoxelMap& map_;
  const Cloud& scan_;
  double reach_m_;
  std::optional<map::ScanMatches> matches_;
};

}  // namespace rvoxel::estimation
