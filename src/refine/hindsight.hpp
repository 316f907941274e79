#pragma once

#include <span>

#include "refine/pose_graph.hpp"

namespace rvoxel::refine {

/// Registers each scan that the odometry doubted to the good scans before and after it. Where that
/// is convincing, the scan gets that pose and counts as placed. Returns how many do.
std::size_t place_doubted_scans(std::span<KeptScan> scans, PoseGraph& graph,
                                const Checkpoint& checkpoint);

}  // namespace rvoxel::refine
