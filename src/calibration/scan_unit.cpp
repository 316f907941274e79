#include "calibration/scan_unit.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <rvoxel/core/error.hpp>
#include <vector>

#include "io/cloud/packed_cloud.hpp"

namespace rvoxel::calibration {

// From the air, too, everything is far away, but no such LiDAR's ranges differ by 500 m.
void require_metres(const Scan& scan, const PreprocessOptions& options,
                    const std::filesystem::path& recording) {
  constexpr std::size_t kSampledPoints = 300;
  constexpr double kFarM = 25;
  constexpr double kImpossibleDepthM = 500;
  std::vector<float> ranges_m;
  for (std::size_t i = 0; i < scan.points.size(); i += scan.points.size() / kSampledPoints | 1U) {
    const Point& p = scan.points[i];
    if (io::has_return(p)) ranges_m.push_back(std::hypot(p.x, p.y, p.z));
  }
  if (ranges_m.size() < kSampledPoints / 10 ||
      options.max_range_m > PreprocessOptions().max_range_m)
    return;
  std::ranges::sort(ranges_m);
  const double near_m = ranges_m[(ranges_m.size() - 1) / 10];
  const double far_m = ranges_m[(ranges_m.size() - 1) * 49 / 50];
  if (near_m < kFarM || far_m - near_m < kImpossibleDepthM) return;
  throw InputError(fmt::format(
      "{}: its points lie {:.0f} to {:.0f} from the sensor, so their unit seems to be centimetres "
      "or millimetres; convert them to metres, or if they are metres, raise preprocess.max_range_m "
      "above {:g}",
      recording.string(), near_m, far_m, PreprocessOptions().max_range_m));
}

}  // namespace rvoxel::calibration
