#include "preprocess/point_filter.hpp"

#include <algorithm>
#include <array>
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

}  // namespace

void filter_scan(const Scan& scan, const PreprocessOptions& options, const BlockSink& sink) {
  const RayFilter filter = ray_filter(options);
  const auto step = static_cast<std::size_t>(options.keep_every);
  Cloud kept;
  std::array<std::uint32_t, kFilterBlock + kMaxLanes> indices;
  std::size_t next = 0;
  for (std::size_t first = 0; first < scan.points.size(); first += kFilterBlock) {
    const std::size_t count = std::min(kFilterBlock, scan.points.size() - first);
    filter_rays({&scan.points[first], count}, filter, kept, indices.data());
    if (step > 1) {
      // Counts kept points, so that it does not matter whether a driver lists missing returns.
      std::size_t taken = 0;
      for (; next < kept.size(); next += step, ++taken) {
        kept.set(taken, kept.x[next], kept.y[next], kept.z[next]);
        indices[taken] = indices[next];
      }
      next -= kept.size();
      kept.resize(taken);
    }
    const std::span kept_indices(indices.data(), kept.size());
    for (std::uint32_t& index : kept_indices) index += static_cast<std::uint32_t>(first);
    sink(kept, kept_indices);
  }
}

FilteredScan filter_scan(const Scan& scan, const PreprocessOptions& options) {
  const bool timed = options.deskew && !scan.point_times_s.empty();
  const std::size_t most = scan.points.size() / static_cast<std::size_t>(options.keep_every) + 1;
  FilteredScan out;
  out.points.resize(most);
  out.indices.reserve(most);
  out.times_s.reserve(timed ? most : 0);
  filter_scan(scan, options, [&](const Cloud& block, std::span<const std::uint32_t> indices) {
    for (std::size_t i = 0; i < block.size(); ++i) {
      if (timed) {
        const float time_s = scan.point_times_s[indices[i]];
        if (!(std::abs(time_s) < kMaxPointTimeS)) continue;
        out.times_s.push_back(time_s);
      }
      out.points.set(out.indices.size(), block.x[i], block.y[i], block.z[i]);
      out.indices.push_back(indices[i]);
    }
  });
  out.points.resize(out.indices.size());
  if (!out.times_s.empty()) {
    out.first_s = out.last_s = out.times_s.front();
    for (const float time_s : out.times_s) {
      out.first_s = std::min(out.first_s, time_s);
      out.last_s = std::max(out.last_s, time_s);
    }
    if (out.first_s == out.last_s) out.times_s.clear();
  }
  return out;
}

}  // namespace rvoxel::preprocess
