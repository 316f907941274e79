#include "preprocess/preprocessor.hpp"

#include "preprocess/scale.hpp"

namespace rvoxel::preprocess {

Preprocessor::Preprocessor(const PreprocessOptions& options, std::optional<double> voxel_size_m)
    : options_(options), voxel_size_m_(voxel_size_m) {}

Preprocessed Preprocessor::run(const Scan& scan) {
  Preprocessed out;
  const bool keep_dense = !started_ || (options_.deskew && !scan.point_times_s.empty());
  if (keep_dense) out.dense = filter_scan(scan, options_);
  if (!started_) {
    if (out.dense.points.size() < kFewestUsefulPoints) return out;
    if (!voxel_size_m_) voxel_size_m_ = voxel_size_for(out.dense.points);
    started_ = true;
  }
  out.voxel_size_m = voxel_size_m_.value();
  out.leaf_size_m = options_.leaf_size_m.value_or(out.voxel_size_m / kLeavesPerVoxel);
  if (out.has_times()) return out;

  if (keep_dense) {
    downsampler_.add(out.dense.points, out.leaf_size_m);
  } else {
    filter_scan(scan, options_, [&](const Cloud& block, std::span<const std::uint32_t>) {
      downsampler_.add(block, out.leaf_size_m);
    });
  }
  out.downsampled = downsampler_.take();
  return out;
}

}  // namespace rvoxel::preprocess
