#include "preprocess/scale.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "preprocess/downsample.hpp"

namespace rvoxel::preprocess {

double voxel_size_for(const Cloud& scan) {
  // Downsampling makes the median one of surfaces, not of the rays, which crowd near the sensor.
  constexpr double kProbeLeafM = 0.25;
  const Cloud surfaces = Downsampler().run(scan, kProbeLeafM);
  std::vector<float> ranges_m(surfaces.size());
  for (std::size_t i = 0; i < surfaces.size(); ++i) {
    ranges_m[i] = std::hypot(surfaces.x[i], surfaces.y[i], surfaces.z[i]);
  }
  const auto median = ranges_m.begin() + std::ssize(ranges_m) / 2;
  std::nth_element(ranges_m.begin(), median, ranges_m.end());
  // In steps, so that recordings of one place get the same size. Under 1.5 m a voxel holds too few
  // rings of a 16-beam sensor.
  return std::clamp(std::round(*median / 5 * 2.0) / 2, 1.5, 3.0);
}

}  // namespace rvoxel::preprocess
