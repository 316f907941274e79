#include "preprocess/scale.hpp"

#include <algorithm>
#include <bitset>
#include <cmath>
#include <vector>

#include "core/so3.hpp"
#include "preprocess/downsample.hpp"

namespace rvoxel::preprocess {
namespace {

float median_of(std::vector<float> values) {
  const auto median = values.begin() + std::ssize(values) / 2;
  std::nth_element(values.begin(), median, values.end());
  return *median;
}

// Of surfaces, not of the rays, which crowd near the sensor.
double median_range_m(const Cloud& scan) {
  constexpr double kProbeLeafM = 0.25;
  const Cloud surfaces = Downsampler().run(scan, kProbeLeafM);
  std::vector<float> ranges_m(surfaces.size());
  for (std::size_t i = 0; i < surfaces.size(); ++i) {
    ranges_m[i] = std::hypot(surfaces.x[i], surfaces.y[i], surfaces.z[i]);
  }
  return median_of(std::move(ranges_m));
}

// Whether the rays miss half of the elevations round their median, as those of 16 beams do.
bool has_sparse_rings(const Cloud& scan) {
  constexpr std::size_t kBands = 20;
  constexpr double kBandRad = 0.5 * kRadPerDeg;
  std::vector<float> elevations_rad(scan.size());
  for (std::size_t i = 0; i < scan.size(); ++i) {
    elevations_rad[i] = std::atan2(scan.z[i], std::hypot(scan.x[i], scan.y[i]));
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

double voxel_size_for(const Cloud& scan) {
  // In steps, so that recordings of one place get the same size.
  const double size_m = std::round(median_range_m(scan) / kVoxelsPerRange * 2) / 2;
  if (size_m >= 2) return std::min(size_m, 3.0);
  // A voxel must hold several rings to have a plane.
  return has_sparse_rings(scan) ? 2 : 1.5;
}

}  // namespace rvoxel::preprocess
