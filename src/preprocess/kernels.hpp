#pragma once

#include <array>
#include <cstdint>
#include <rvoxel/core/scan.hpp>
#include <span>

#include "core/cell_hash.hpp"
#include "core/cloud.hpp"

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

/// x, y, z and a weight, so that one addition accumulates a centroid.
struct alignas(16) WeightedPoint {
  float x = 0;
  float y = 0;
  float z = 0;
  float weight = 0;
};

/// A `GridPlacing` with the size of its cells.
struct CellGrid {
  float cell_size_m = 0;
  float cos_turn = 1;
  float sin_turn = 0;
  std::array<float, 3> shift_cells = {};
};

/// For `count` points from `first` on, writes the cell that holds each and the point with weight 1.
/// Both outputs need `kMaxLanes` of slack.
void assign_cells(const Cloud& cloud, std::size_t first, std::size_t count, const CellGrid& grid,
                  CellKey* keys, WeightedPoint* points);

}  // namespace rvoxel::preprocess
