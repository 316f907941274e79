#pragma once

#include <rvoxel/core/trajectory.hpp>
#include <span>

namespace rvoxel::io {

/// What a GNSS receiver says of one fix, in the terms of NavSatFix.
struct FixQuality {
  int status = 0;
  /// The sum of the position's three variances. Not positive where they are unknown.
  double variance_m2 = 0;
};

/// Leaves out the fixes that say that they are far worse than the recording's good ones. Warns of
/// that, and of fixes that are all poor. `qualities` has one entry for each pose.
void drop_poor_fixes(std::span<const FixQuality> qualities, Trajectory& fixes);

}  // namespace rvoxel::io
