#pragma once

#include <rvoxel/core/types.hpp>
#include <span>

#include "preprocess/timed_cloud.hpp"

namespace rvoxel::preprocess {

/// Moves each point of a scan with times by the LiDAR's pose at its own time. `path` holds at least
/// two poses at even steps from the scan's first point to its last.
Cloud deskew(const TimedCloud& scan, std::span<const Pose> path);

}  // namespace rvoxel::preprocess
