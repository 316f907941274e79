#include "preprocess/point_filter.hpp"

#include <algorithm>
#include <cmath>

#include "core/so3.hpp"
#include "preprocess/kernels.hpp"

namespace rvoxel::preprocess {
namespace {

constexpr std::size_t kFilterBlock = 2048;

RayFilter ray_filter(const PreprocessOptions& options) {
  // A point at the origin has no direction, whatever the minimum range.
  constexpr double kShortestRayM = 1e-3;
  const auto sine = [](double deg) {
    return static_cast<float>(std::abs(deg) < 90 ? std::sin(deg * kRadPerDeg) : deg);
  };
  return {.min_range_m = static_cast<float>(std::max(options.min_range_m, kShortestRayM)),
          .max_range_m = static_cast<float>(options.max_range_m),
          .min_sin_elevation = sine(options.min_elevation_deg),
          .max_sin_elevation = sine(options.max_elevation_deg),
          .raise_rad = static_cast<float>(options.elevation_correction_deg * kRadPerDeg)};
}

// Keeps the points of the block for whose position in it `keeps` holds.
template <class Keeps>
void keep_if(FilteredScan& block, const Keeps& keeps) {
  Cloud& points = block.points;
  std::size_t kept = 0;
  for (std::size_t i = 0; i < points.size(); ++i) {
    points.set(kept, points.x[i], points.y[i], points.z[i]);
    const bool is_kept = keeps(i);
    block.indices[kept] = block.indices[i];
    kept += is_kept ? 1 : 0;
  }
  points.resize(kept);
}

// Returns whether all of the times are possible ones.
bool fetch_times(const Scan& scan, FilteredScan& block) {
  block.times_s.resize(block.points.size());
  int impossible = 0;
  for (std::size_t i = 0; i < block.times_s.size(); ++i)
    block.times_s[i] = scan.point_times_s[block.indices[i]];
  for (const float time_s : block.times_s) impossible += std::abs(time_s) < kMaxPointTimeS ? 0 : 1;
  return impossible == 0;
}

}  // namespace

TimeSpan time_span(const Scan& scan, const PreprocessOptions& options) {
  const auto [first_s, last_s] = extent_within(scan.point_times_s, kMaxPointTimeS);
  return options.deskew && first_s < last_s ? TimeSpan{first_s, last_s} : TimeSpan{};
}

void filter_scan(const Scan& scan, const PreprocessOptions& options, TimeSpan span,
                 const std::function<void(const FilteredScan&)>& sink) {
  const RayFilter filter = ray_filter(options);
  FilteredScan block;
  static_cast<TimeSpan&>(block) = span;
  int until_next = 0;
  for (std::size_t first = 0; first < scan.points.size(); first += kFilterBlock) {
    const std::size_t count = std::min(kFilterBlock, scan.points.size() - first);
    block.indices.resize(count + kMaxLanes);
    filter_rays({&scan.points[first], count}, filter, block.points, block.indices.data());
    for (std::uint32_t& index : block.indices) index += static_cast<std::uint32_t>(first);
    if (options.keep_every > 1) {
      // Counts kept points, so that it does not matter whether a driver lists missing returns.
      keep_if(block, [&](std::size_t /*i*/) {
        const bool is_next = until_next == 0;
        until_next = (is_next ? options.keep_every : until_next) - 1;
        return is_next;
      });
    }
    if (span.duration_s() > 0 && !fetch_times(scan, block)) {
      keep_if(block, [&](std::size_t i) { return std::abs(block.times_s[i]) < kMaxPointTimeS; });
      fetch_times(scan, block);
    }
    block.indices.resize(block.points.size());
    sink(block);
  }
}

FilteredScan filter_scan(const Scan& scan, const PreprocessOptions& options) {
  const std::size_t most = scan.points.size() / static_cast<std::size_t>(options.keep_every) + 1;
  FilteredScan out;
  static_cast<TimeSpan&>(out) = time_span(scan, options);
  out.points.resize(most);
  out.indices.reserve(most);
  out.times_s.reserve(out.duration_s() > 0 ? most : 0);
  filter_scan(scan, options, out.span(), [&](const FilteredScan& block) {
    const std::size_t count = block.points.size();
    std::copy_n(block.points.x.begin(), count, &out.points.x[out.indices.size()]);
    std::copy_n(block.points.y.begin(), count, &out.points.y[out.indices.size()]);
    std::copy_n(block.points.z.begin(), count, &out.points.z[out.indices.size()]);
    out.indices.insert(out.indices.end(), block.indices.begin(), block.indices.end());
    out.times_s.insert(out.times_s.end(), block.times_s.begin(), block.times_s.end());
  });
  out.points.resize(out.indices.size());
  return out;
}

}  // namespace rvoxel::preprocess
