#pragma once

#include <cstdint>
#include <vector>

#include "core/cell_hash.hpp"
#include "core/cloud.hpp"
#include "preprocess/kernels.hpp"

namespace rvoxel::preprocess {

/// Replaces the points of each cell of a grid by their centroid. Keeps its memory between scans.
class Downsampler {
 public:
  void add(const Cloud& cloud, double leaf_size_m);

  /// The centroids of all that was added, and starts the next scan. They come nearest first, to
  /// within a leaf: least uncertain first, as the map wants them, and with neighbours close in
  /// memory.
  Cloud take();

 private:
  double leaf_size_m_ = 1;
  CellHash<std::uint32_t> numbers_;  ///< A cell's position in `sums_`, plus one.
  std::vector<WeightedPoint> sums_;
};

}  // namespace rvoxel::preprocess
