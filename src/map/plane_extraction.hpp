#pragma once

#include <optional>
#include <rvoxel/core/options.hpp>
#include <span>

#include "map/phase_timer.hpp"
#include "map/plane.hpp"
#include "map/ransac.hpp"

namespace rvoxel::map {

struct ExtractedPlane {
  PointSums sums;
  PlaneFit fit;
};

/// Looks for one plane among the points of a node at `level` (Algorithm 1, lines 3 to 19), and
/// moves its points to the front. This is the one step in which the methods differ.
std::optional<ExtractedPlane> extract_plane(std::span<VoxelPoint> points, int level,
                                            const MapOptions& options, SplitMix& random,
                                            PhaseTimer& timer);

}  // namespace rvoxel::map
