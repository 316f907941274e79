#include "pipeline/scan_sample.hpp"

#include "eval/surface_thickness.hpp"

namespace rvoxel::pipeline {

// The sample is taken first, because deskewing all points would take a tenth of the run's time.
std::vector<Point> registered_sample(const SolvedScan& solved, std::size_t count) {
  const Scan& scan = solved.scan;
  count *= static_cast<std::size_t>(solved.odometry.options().preprocess.keep_every);
  if (scan.points.size() <= count) return solved.odometry.registered_points(scan);

  const bool has_times = !scan.point_times_s.empty();
  Scan few = {scan.time_ns, std::vector<Point>(count), std::vector<float>(has_times ? count : 0)};
  const std::vector<std::size_t> numbers =
      eval::SurfaceThickness::sample(scan.points.size(), count);
  for (std::size_t i = 0; i < count; ++i) {
    few.points[i] = scan.points[numbers[i]];
    if (has_times) few.point_times_s[i] = scan.point_times_s[numbers[i]];
  }
  return solved.odometry.registered_points(few);
}

}  // namespace rvoxel::pipeline
