#pragma once

#include <span>
#include <vector>

#include "refine/journey.hpp"

namespace rvoxel::refine {

/// For each scan, the keyframe that it is, or else the next one.
std::vector<std::size_t> keyframes_of_scans(const Journey& journey);

/// A scan between two keyframes hangs on both, and more on the one that is nearer in time.
std::vector<Pose> poses_of_scans(const Journey& journey, std::span<const Pose> keyframe_poses);

}  // namespace rvoxel::refine
