#pragma once

#include <iterator>

#include "core/cell_hash.hpp"
#include "core/cloud.hpp"
#include "core/grid_placing.hpp"
#include "preprocess/kernels.hpp"

namespace rvoxel::preprocess {

/// Replaces the points of each cell of a grid by their centroid. Keeps its memory between scans.
class Downsampler {
 public:
  explicit Downsampler(int grid_seed = 0) : grid_(grid_placing(grid_seed, GridOf::kDownsampling)) {}

  /// The centroids come nearest first, to within a leaf: least uncertain first, as the map wants
  /// them, and with neighbours close in memory. Where fewer than `target_points` would be left, as
  /// in front of a wall, the leaf is halved up to twice.
  Cloud run(const Cloud& cloud, double leaf_size_m, int target_points = 0) {
    return run_on_blocks([&](const auto& add_block) { add_block(cloud); }, leaf_size_m,
                         target_points);
  }

  /// The same for a cloud that `source(add_block)` hands over piece by piece.
  template <class Source>
  Cloud run_on_blocks(const Source& source, double leaf_size_m, int target_points) {
    for (int halvings = 0;; ++halvings, leaf_size_m /= 2) {
      sums_.clear();
      source([&](const Cloud& block) { add(block, leaf_size_m); });
      if (halvings == 2 || std::ssize(sums_) >= target_points) return centroids(leaf_size_m);
    }
  }

 private:
  void add(const Cloud& cloud, double leaf_size_m);
  Cloud centroids(double leaf_size_m) const;

  GridPlacing grid_;
  CellHash<WeightedPoint> sums_;
};

}  // namespace rvoxel::preprocess
