#include "preprocess/preprocessor.hpp"

#include <algorithm>

namespace rvoxel::preprocess {

Cloud thinned(Cloud points, int max_points) {
  const auto most = static_cast<std::size_t>(max_points);
  if (most == 0 || points.size() <= most) return points;
  return points.sample(most);
}

Preprocessor::Preprocessor(const PreprocessOptions& options, std::optional<double> voxel_size_m,
                           int grid_seed)
    : options_(options), voxel_size_m_(voxel_size_m), downsampler_(grid_seed) {}

Preprocessed Preprocessor::run(const Scan& scan) {
  Preprocessed out;
  const bool first = young_scans_ == 0;
  if (first || (options_.deskew && !scan.point_times_s.empty())) {
    out.dense = filter_scan(scan, options_);
  }
  if (first) {
    if (out.dense.points.size() < kFewestUsefulPoints) return out;
    if (!voxel_size_m_) scale_.emplace(out.dense.points);
  }
  // A young map has few planes, so its scans need more points to find them.
  constexpr int kYoungScans = 8;
  constexpr int kYoungPointsFactor = 4;
  const bool young = young_scans_ < kYoungScans;
  young_scans_ += young ? 1 : 0;
  out.target_points = options_.target_points * (young ? kYoungPointsFactor : 1);
  out.voxel_size_m = scale_ ? scale_->follow(scan, options_) : voxel_size_m_.value();
  out.outdoors = scale_ && scale_->outdoors();
  out.leaf_size_m = options_.leaf_size_m.value_or(out.voxel_size_m / kLeavesPerVoxel);
  // Finer sizes than ours need all their points to make planes.
  if (scale_ && !options_.leaf_size_m && options_.max_points > 0) {
    out.max_points = std::max(options_.max_points * (young ? 2 : 1), out.target_points);
  }
  if (out.has_times()) return out;

  const auto filtered = [&](const auto& add_block) {
    filter_scan(scan, options_,
                [&](const Cloud& block, std::span<const std::uint32_t>) { add_block(block); });
  };
  out.downsampled = thinned(
      downsampler_.run_on_blocks(filtered, out.leaf_size_m, out.target_points), out.max_points);
  return out;
}

}  // namespace rvoxel::preprocess
