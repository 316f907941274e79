#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "map/voxel_point.hpp"

namespace rvoxel::map {

/// SplitMix64 (Steele, Lea and Flood, 2014): free to seed, so every fit can have its own.
class Random {
 public:
  explicit Random(std::uint64_t seed) : state_(seed) {}

  std::uint64_t operator()() {
    std::uint64_t z = state_ += 0x9E3779B97F4A7C15U;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9U;
    z = (z ^ z >> 27) * 0x94D049BB133111EBU;
    return z ^ z >> 31;
  }

 private:
  std::uint64_t state_;
};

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
std::size_t ransac(std::span<VoxelPoint> points, int iterations, double distance_m, Random& random);

}  // namespace rvoxel::map
