#pragma once

#include <span>
#include <vector>

#include "refine/journey.hpp"

namespace rvoxel::refine {

/// Where a point goes if its scan's rates change. `time_s` is from the middle of the sweep.
inline Eigen::Vector3d deskewed_again(const Eigen::Vector3d& p_m, double time_s,
                                      const Vector6d& rate_change) {
  return p_m + time_s * (rate_change.head<3>().cross(p_m) + rate_change.tail<3>());
}

/// For each scan, what its sweep's rates lack, by the poses of the scans before and after it. It is
/// zero where those are not all trusted, or lie too far apart in time.
std::vector<Vector6d> lacking_rates(const Journey& journey, std::span<const Pose> poses,
                                    const std::vector<bool>& is_trusted);

/// Points of the time `about_s`, from the middle of the sweep, stay where they are.
void deskew_again(const Vector6d& rate_change, PackedCloud& points, double about_s = 0);

}  // namespace rvoxel::refine
