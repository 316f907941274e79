#pragma once

#include <cstddef>
#include <span>

#include "core/split_mix.hpp"
#include "map/voxel_point.hpp"

namespace rvoxel::map {

/// Moves the points for which `first(point)` holds to the front, and returns their number. There is
/// no branch to mispredict.
template <class Predicate>
std::size_t move_to_front(std::span<VoxelPoint> points, Predicate first) {
  std::size_t count = 0;
  for (VoxelPoint& slot : points) {
    const VoxelPoint point = slot;
    const bool moves = first(point);
    slot = points[count];
    points[count] = point;
    count += moves ? 1 : 0;
  }
  return count;
}

/// Finds the plane with the most points within `distance_m` among `iterations` hypotheses, moves
/// those inliers to the front and returns their number. Needs 4 to 65,535 points.
std::size_t ransac(std::span<VoxelPoint> points, int iterations, double distance_m,
                   SplitMix& random);

}  // namespace rvoxel::map
