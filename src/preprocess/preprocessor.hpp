#pragma once

#include <optional>
#include <rvoxel/core/options.hpp>

#include "preprocess/downsample.hpp"
#include "preprocess/point_filter.hpp"
#include "preprocess/scale.hpp"

namespace rvoxel::preprocess {

/// Fewer points than this say nothing about a pose or a place.
inline constexpr std::size_t kFewestUsefulPoints = 30;

/// A scan, taken as far as it can be without knowing the motion.
struct Preprocessed {
  /// Every kept point: of a scan that is to be deskewed, and of the first, which starts the map.
  FilteredScan dense;
  Cloud downsampled;  ///< Of a scan without times.
  // Zero until a scan has had enough points.
  double voxel_size_m = 0;
  double leaf_size_m = 0;
  int target_points = 0;
  int max_points = 0;     ///< Zero for no limit.
  bool outdoors = false;  ///< The sizes were chosen from the data, for an open place.

  bool has_times() const { return !dense.times_s.empty(); }
};

/// At most `max_points` of the points, or all of them if that is zero.
Cloud thinned(Cloud points, int max_points);

/// Filters and downsamples the scans of one recording, at sizes that suit the place.
class Preprocessor {
 public:
  Preprocessor(const PreprocessOptions& options, std::optional<double> voxel_size_m,
               int grid_seed = 0);

  Preprocessed run(const Scan& scan);

 private:
  PreprocessOptions options_;
  std::optional<double> voxel_size_m_;
  std::optional<Scale> scale_;  ///< Chooses the size where none is given.
  int young_scans_ = 0;  ///< Counts the scans from the first useful one, while the map is young.
  Downsampler downsampler_;
};

}  // namespace rvoxel::preprocess
