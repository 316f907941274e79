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
  TimedCloud cloud;
  /// If not, `cloud` has every kept point, and must be deskewed before it is downsampled.
  bool is_downsampled = true;
  TimedCloud dense;  ///< Every kept point of the first scan, which starts the map.
  // Zero until a scan has had enough points.
  double voxel_size_m = 0;
  Leaves leaves;
  int max_points = 0;     ///< Zero for no limit.
  bool is_young = false;  ///< One of the first scans, whose map needs all that it can get.
  bool outdoors = false;  ///< The sizes were chosen from the data, for an open place.
};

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
  std::optional<bool>
      sweeps_;  ///< Whether a scan meets each cell only once. From the first with times.
  Downsampler downsampler_;
  Scan thinned_;  ///< Keeps its memory between scans.
};

}  // namespace rvoxel::preprocess
