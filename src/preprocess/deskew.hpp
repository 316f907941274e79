#pragma once

#include <rvoxel/core/types.hpp>
#include <span>
#include <vector>

#include "core/cloud.hpp"
#include "preprocess/point_filter.hpp"

namespace rvoxel::preprocess {

/// Moves each point of a scan with times by the LiDAR's pose at its own time. `path` holds at least
/// two poses at even steps from the scan's first point to its last.
Cloud deskew(const FilteredScan& scan, std::span<const Pose> path);

/// Divides `points`, which are the scan's after deskewing, among `count` equal stretches of its
/// scan.
std::vector<Cloud> split_by_time(const Cloud& points, const FilteredScan& scan, int count);

}  // namespace rvoxel::preprocess
