#pragma once

#include <functional>

#include "core/cell_hash.hpp"
#include "core/grid_placing.hpp"
#include "preprocess/kernels.hpp"

namespace rvoxel::preprocess {

/// How finely a scan is downsampled.
struct Leaves {
  double size_m = 0;
  /// Where fewer would be left, as in front of a wall, the size shrinks, to a quarter at most.
  int target_points = 0;
  int slices = 1;  ///< As in `CellGrid`.
};

/// Replaces the points of each cell of a grid by their centroid, with their mean time. A correction
/// of the motion is linear in time, so it moves a centroid just as it moves the cell's points. It
/// keeps its memory between scans, and starts from the size that the last scan needed.
class Downsampler {
 public:
  using BlockSink = std::function<void(const TimedCloud&)>;

  explicit Downsampler(int grid_seed = 0) : grid_(grid_placing(grid_seed, GridOf::kDownsampling)) {}

  /// The centroids come slice by slice, and then nearest first, to within a leaf: least uncertain
  /// first, as the map wants them, and with neighbours close in memory.
  TimedCloud run(const TimedCloud& cloud, const Leaves& leaves);
  Cloud run(const Cloud& cloud, double leaf_size_m, int target_points = 0);

  /// The same for a cloud that `source` hands over piece by piece.
  TimedCloud run_on_blocks(const std::function<void(const BlockSink&)>& source,
                           const Leaves& leaves);

 private:
  struct Sums {
    PointLanes lanes = {};
    float count = 0;
  };

  void add(const TimedCloud& cloud, const CellGrid& grid);
  TimedCloud centroids(const CellGrid& grid) const;

  GridPlacing grid_;
  CellHash<Sums> sums_;
  TimeSpan span_;
  double leaf_share_ = 1;  ///< Of the given size, for the next scan.
};

}  // namespace rvoxel::preprocess
