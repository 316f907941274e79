#pragma once

#include <array>
#include <cstdint>
#include <rvoxel/core/scan.hpp>
#include <span>

#include "core/cell_hash.hpp"
#include "preprocess/timed_cloud.hpp"

// The SIMD kernels of preprocessing.

namespace rvoxel::preprocess {

/// Which rays are kept, and how they are corrected. The limits apply to the ray as measured.
struct RayFilter {
  float min_range_m = 0;
  float max_range_m = 0;
  float min_sin_elevation = -2;
  float max_sin_elevation = 2;
  float raise_rad = 0;
};

/// Sets `kept` to the points that pass, each raised about the horizontal axis across its ray, and
/// writes their positions in `points` to `indices`, which needs `kMaxLanes` of slack.
void filter_rays(std::span<const Point> points, const RayFilter& filter, Cloud& kept,
                 std::uint32_t* indices);

/// The least and the greatest of the values whose size is below `limit`. Without any, the first is
/// the greater.
std::array<float, 2> extent_within(std::span<const float> values, float limit);

/// x, y, z and a time, so that one addition accumulates a centroid.
using PointLanes = std::array<float, 4>;

/// A `GridPlacing` with the size of its cells.
struct CellGrid {
  float cell_size_m = 0;
  float cos_turn = 1;
  float sin_turn = 0;
  std::array<float, 3> shift_cells = {};
  int slices = 1;  ///< Points share a cell only within one of so many equal stretches of the scan.
};

/// For `count` points from `first` on, writes the cell that holds each, and the point. Both outputs
/// need `kMaxLanes` of slack.
void assign_cells(const TimedCloud& cloud, std::size_t first, std::size_t count,
                  const CellGrid& grid, CellKey* keys, PointLanes* points);

}  // namespace rvoxel::preprocess
