#pragma once

#include <span>
#include <vector>

#include "refine/pose_graph.hpp"

namespace rvoxel::refine {

/// Bundle adjustment: moves the graph's poses so that the planes which several scans share become
/// thin. The graph's ties hold what the planes leave open. Reorders the scans' points.
void adjust(std::span<KeptScan> scans, const Path& path, PoseGraph& graph,
            const Checkpoint& checkpoint);

/// The planes that the adjustment finds at these poses.
std::vector<MapPlane> shared_planes(std::span<KeptScan> scans, std::span<const Pose> poses,
                                    const Checkpoint& checkpoint);

}  // namespace rvoxel::refine
