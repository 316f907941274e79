#include "preprocess/scale.hpp"

#include <algorithm>
#include <bitset>
#include <cmath>
#include <vector>

#include "core/so3.hpp"
#include "preprocess/point_filter.hpp"

namespace rvoxel::preprocess {
namespace {

float median_of(std::vector<float> values) {
  const auto median = values.begin() + std::ssize(values) / 2;
  std::nth_element(values.begin(), median, values.end());
  return *median;
}

// Rays crowd near the sensor, so those that share a cell count once. Returns 0 for an empty scan.
double median_range_m(const Scan& scan, PreprocessOptions options, Downsampler& downsampler) {
  constexpr std::size_t kProbeRays = 2048;
  constexpr double kProbeLeafM = 0.5;
  Scan probe;
  // An odd step does not fall in line with the sensor's rings.
  const std::size_t step = scan.points.size() / kProbeRays | 1U;
  for (std::size_t i = 0; i < scan.points.size(); i += step) probe.points.push_back(scan.points[i]);
  options.keep_every = 1;
  const Cloud cells = downsampler.run(filter_scan(probe, options).points, kProbeLeafM);
  const std::size_t middle = cells.size() / 2;  // They come nearest first.
  return cells.empty() ? 0 : std::hypot(cells.x[middle], cells.y[middle], cells.z[middle]);
}

// Whether the rays miss half of the elevations round their median, as those of 16 beams do.
bool has_sparse_rings(const Cloud& scan) {
  constexpr std::size_t kBands = 20;
  constexpr double kBandRad = 0.5 * kRadPerDeg;
  // No sensor has a multiple of 13 rings, so this step meets them all.
  const std::size_t step = scan.size() > 30'000 ? 13 : 1;
  std::vector<float> elevations_rad;
  for (std::size_t i = 0; i < scan.size(); i += step) {
    elevations_rad.push_back(std::atan2(scan.z[i], std::hypot(scan.x[i], scan.y[i])));
  }
  const double lowest_rad = median_of(elevations_rad) - kBandRad * kBands / 2;
  std::bitset<kBands> hit;
  for (const float elevation_rad : elevations_rad) {
    const double band = (elevation_rad - lowest_rad) / kBandRad;
    if (band >= 0 && band < kBands) hit.set(static_cast<std::size_t>(band));
  }
  return hit.count() <= kBands / 2;
}

}  // namespace

// A voxel must hold several rings to have a plane.
Scale::Scale(const Cloud& first) : indoor_size_m_(has_sparse_rings(first) ? 2 : 1.5) {}

double Scale::follow(const Scan& scan, const PreprocessOptions& options) {
  constexpr double kOutdoorSizeM = 3;
  // The gap between the two keeps the size from changing back and forth.
  constexpr double kIndoorsBelowM = 5;
  constexpr double kOutdoorsAboveM = 8;
  constexpr double kLearningRate = 0.2;

  if (const double now_m = median_range_m(scan, options, downsampler_); now_m > 0) {
    const bool first = range_m_ == 0;
    range_m_ += (first ? 1 : kLearningRate) * (now_m - range_m_);
    if (first) indoors_ = 2 * range_m_ < kIndoorsBelowM + kOutdoorsAboveM;
    indoors_ = range_m_ < (indoors_ ? kOutdoorsAboveM : kIndoorsBelowM);
  }
  return indoors_ ? indoor_size_m_ : kOutdoorSizeM;
}

}  // namespace rvoxel::preprocess
