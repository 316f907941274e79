#include "preprocess/preprocessor.hpp"

#include <algorithm>

namespace rvoxel::preprocess {

namespace {

// They keep the two ends of a turn apart, and show how the scan is skewed.
constexpr int kSweepSlices = 4;

TimedCloud kept_points(const Scan& scan, const PreprocessOptions& options) {
  FilteredScan kept = filter_scan(scan, options);
  return {kept.span(), std::move(kept.points), std::move(kept.times_s)};
}

// A spinning sensor sees each cell at one moment, so its scans can be downsampled before their
// motion is known. A Livox comes back to a cell all through the scan.
bool sweeps(const TimedCloud& scan, double leaf_size_m) {
  constexpr double kMostVisitsOfCell = 1.3;
  Downsampler downsampler;
  const auto cells = [&](int slices) {
    return static_cast<double>(downsampler.run(scan, {leaf_size_m, 0, slices}).points.size());
  };
  return cells(kSweepSlices) < kMostVisitsOfCell * cells(1);
}

// A centroid gains little from more than some ten points, so a very dense scan is thinned before
// anything else looks at it. The result may lie in `thinned`.
const Scan& without_surplus(const Scan& scan, std::size_t max_points, Scan& thinned) {
  constexpr std::size_t kPointsPerCentroid = 10;
  if (max_points == 0) return scan;
  // An odd step does not fall in line with the sensor's rings.
  const std::size_t step = scan.points.size() / (kPointsPerCentroid * max_points) | 1U;
  if (step == 1) return scan;
  const auto take = [&](const auto& all, auto& some) {
    some.resize(all.size() / step);
    for (std::size_t i = 0; i < some.size(); ++i) some[i] = all[i * step];
  };
  take(scan.points, thinned.points);
  take(scan.point_times_s, thinned.point_times_s);
  return thinned;
}

}  // namespace

Preprocessor::Preprocessor(const PreprocessOptions& options, std::optional<double> voxel_size_m,
                           int grid_seed)
    : options_(options), voxel_size_m_(voxel_size_m), downsampler_(grid_seed) {}

Preprocessed Preprocessor::run(const Scan& scan) {
  Preprocessed out;
  const bool first = young_scans_ == 0;
  if (first) {
    out.dense = kept_points(scan, options_);
    if (out.dense.points.size() < kFewestUsefulPoints) return out;
    if (!voxel_size_m_) scale_.emplace(out.dense.points);
  }
  // A young map has few planes, so its scans need more points to find them.
  constexpr int kYoungScans = 8;
  constexpr int kYoungPointsFactor = 4;
  out.is_young = young_scans_ < kYoungScans;
  young_scans_ += out.is_young ? 1 : 0;
  out.leaves.target_points = options_.target_points * (out.is_young ? kYoungPointsFactor : 1);
  out.voxel_size_m = scale_ ? scale_->follow(scan, options_) : voxel_size_m_.value();
  out.outdoors = scale_ && scale_->outdoors();
  out.leaves.size_m = options_.leaf_size_m.value_or(out.voxel_size_m / kLeavesPerVoxel);
  // Finer sizes than ours need all their points to make planes.
  if (scale_ && !options_.leaf_size_m && options_.max_points > 0) {
    out.max_points =
        std::max(options_.max_points * (out.is_young ? 2 : 1), out.leaves.target_points);
  }

  const TimeSpan span = time_span(scan, options_);
  if (span.duration_s() > 0) {
    if (!sweeps_)
      sweeps_ = sweeps(first ? out.dense : kept_points(scan, options_), out.leaves.size_m);
    out.is_downsampled = *sweeps_;
    out.leaves.slices = *sweeps_ ? kSweepSlices : 1;
  }
  if (!out.is_downsampled) {
    out.cloud = kept_points(scan, options_);
    return out;
  }
  const Scan& enough = without_surplus(
      scan, static_cast<std::size_t>(out.max_points) * options_.keep_every, thinned_);
  out.cloud = downsampler_.run_on_blocks(
      [&](const Downsampler::BlockSink& add_block) {
        filter_scan(enough, options_, span, add_block);
      },
      out.leaves);
  static_cast<TimeSpan&>(out.cloud) = span;  // Even if no point is left.
  out.cloud.thin(out.max_points);
  return out;
}

}  // namespace rvoxel::preprocess
