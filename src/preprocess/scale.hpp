#pragma once

#include <rvoxel/core/options.hpp>

#include "core/cloud.hpp"
#include "preprocess/downsample.hpp"

namespace rvoxel::preprocess {

/// The paper's root voxels hold six downsampling cells along an edge.
inline constexpr double kLeavesPerVoxel = 6;

/// Chooses the root voxel's edge to suit the place that the recent scans show: the paper's 3 m in
/// the open, and less in a room or a corridor.
class Scale {
 public:
  /// `first` is the first scan's kept points, which tell how dense the sensor's rings are.
  explicit Scale(const Cloud& first);

  /// Call with every scan, in order. Returns the edge for it.
  double follow(const Scan& scan, const PreprocessOptions& options);

  bool outdoors() const { return !indoors_; }

 private:
  double indoor_size_m_;
  double range_m_ = 0;  ///< The recent scans' median range; 0 before the first.
  bool indoors_ = false;
  Downsampler downsampler_;
};

}  // namespace rvoxel::preprocess
