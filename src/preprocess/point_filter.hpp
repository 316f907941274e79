#pragma once

#include <cstdint>
#include <functional>
#include <rvoxel/core/options.hpp>
#include <vector>

#include "preprocess/timed_cloud.hpp"

namespace rvoxel::preprocess {

/// No scan lasts this long; such a time is a driver's placeholder.
constexpr float kMaxPointTimeS = 10;

/// Some kept points of a scan.
struct FilteredScan : TimedCloud {
  std::vector<std::uint32_t> indices;  ///< Each point's position in the scan.
};

/// Of the times of all points, kept or not. It has no length if there is nothing to deskew.
TimeSpan time_span(const Scan& scan, const PreprocessOptions& options);

/// Applies the range and elevation limits, the elevation correction and `keep_every`. The kept
/// points go to `sink` in blocks that stay in the cache. `span` is the scan's `time_span`.
void filter_scan(const Scan& scan, const PreprocessOptions& options, TimeSpan span,
                 const std::function<void(const FilteredScan&)>& sink);

/// The same for all points at once.
FilteredScan filter_scan(const Scan& scan, const PreprocessOptions& options);

}  // namespace rvoxel::preprocess
