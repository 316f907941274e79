#include "map/validity_check.hpp"

#include <algorithm>
#include <array>
#include <cstdint>

#include "map/ransac.hpp"

namespace rvoxel::map {
namespace {

// No two points of a node are further apart than √3 edges; a border of empty cells lies beyond.
constexpr int half_width(int cells_per_edge) {
  return cells_per_edge * 7 / 4 + 2;
}

constexpr int kMaxGridWidth = 2 * half_width(kMaxCheckGridCells);
using Grid = std::array<int, static_cast<std::size_t>(kMaxGridWidth) * kMaxGridWidth>;

// Replaces the counts of the patch around `seed` by `label` < 0, and returns their sum.
int flood(int* cells, int width, int seed, int label) {
  Grid stack;
  int* top = stack.data();
  int total = 0;
  const auto visit = [&](int cell) {
    if (cells[cell] <= 0) return;
    total += cells[cell];
    cells[cell] = label;
    *top++ = cell;
  };
  visit(seed);
  while (top != stack.data()) {
    const int cell = *--top;
    for (const int step : {-1, 1, -width, width}) visit(cell + step);
  }
  return total;
}

}  // namespace

std::size_t keep_largest_patch(std::span<VoxelPoint> points, const PlaneFit& fit,
                               double node_edge_m, int cells_per_edge) {
  const int half = half_width(cells_per_edge);
  const int width = 2 * half;
  const Eigen::Matrix<float, 3, 2> axes =
      (fit.axes.rightCols<2>() * (cells_per_edge / node_edge_m)).cast<float>();
  const Eigen::Array2f shift =
      static_cast<float>(half) - (axes.transpose() * fit.centre.cast<float>()).array();
  const auto cell_of = [&](const VoxelPoint& point) {
    return static_cast<int>(axes.col(0).dot(position(point)) + shift[0]) * width +
           static_cast<int>(axes.col(1).dot(position(point)) + shift[1]);
  };

  Grid grid;
  int* const cells = grid.data();
  std::fill_n(cells, width * width, 0);
  for (const VoxelPoint& point : points) ++cells[cell_of(point)];

  int best_label = 0;
  int best_size = 0;
  auto left = static_cast<int>(points.size());
  for (int cell = 0; left > best_size; ++cell) {
    if (cells[cell] <= 0) continue;
    const int size = flood(cells, width, cell, -cell);
    left -= size;
    if (size > best_size) {
      best_size = size;
      best_label = -cell;
    }
  }
  if (static_cast<std::size_t>(best_size) == points.size()) return points.size();
  return move_to_front(points,
                       [&](const VoxelPoint& p) { return cells[cell_of(p)] == best_label; });
}

}  // namespace rvoxel::map
