#pragma once

#include <span>

#include "map/plane.hpp"

namespace rvoxel::map {

/// The finest grid that `keep_largest_patch` supports, in cells along a node's edge.
inline constexpr int kMaxCheckGridCells = 16;

/// The plane validity check (section III-C). Projects the points onto a grid in the plane (eq. 7),
/// joins occupied cells that share a side, moves the patch with the most points to the front and
/// returns its size.
std::size_t keep_largest_patch(std::span<VoxelPoint> points, const PlaneFit& fit,
                               double node_edge_m, int cells_per_edge);

}  // namespace rvoxel::map
