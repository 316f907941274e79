#pragma once

#include <cstdint>
#include <functional>
#include <rvoxel/core/options.hpp>
#include <span>
#include <vector>

#include "core/cloud.hpp"

namespace rvoxel::preprocess {

/// No scan lasts this long; such a time is a driver's placeholder.
constexpr float kMaxPointTimeS = 10;

/// Receives some kept points and their positions in the scan.
using BlockSink = std::function<void(const Cloud& points, std::span<const std::uint32_t> indices)>;

/// Applies the range and elevation limits, the elevation correction and `keep_every`. The kept
/// points go to `sink` in blocks that stay in the cache.
void filter_scan(const Scan& scan, const PreprocessOptions& options, const BlockSink& sink);

/// The kept points of a scan, at full density.
struct FilteredScan {
  Cloud points;
  std::vector<std::uint32_t> indices;  ///< Each point's position in the scan.
  std::vector<float> times_s;          ///< Empty if there is nothing to deskew.
  float first_s = 0;
  float last_s = 0;
};

FilteredScan filter_scan(const Scan& scan, const PreprocessOptions& options);

}  // namespace rvoxel::preprocess
