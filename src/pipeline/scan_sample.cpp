#include "pipeline/scan_sample.hpp"

#include "eval/surface_thickness.hpp"
#include "preprocess/point_filter.hpp"

namespace rvoxel::pipeline {

Scan sample_of(const SolvedScan& solved, std::size_t count) {
  const Scan& scan = solved.scan;
  count *= static_cast<std::size_t>(solved.odometry.options().preprocess.keep_every);
  if (scan.points.size() <= count) return scan;

  const bool has_times = !scan.point_times_s.empty();
  Scan few = {scan.time_ns, std::vector<Point>(count), std::vector<float>(has_times ? count : 0)};
  const std::vector<std::size_t> numbers =
      eval::SurfaceThickness::sample(scan.points.size(), count);
  for (std::size_t i = 0; i < count; ++i) {
    few.points[i] = scan.points[numbers[i]];
    if (has_times) few.point_times_s[i] = scan.point_times_s[numbers[i]];
  }
  return few;
}

std::vector<float> registered_times_s(const SolvedScan& solved, const Scan& scan) {
  preprocess::FilteredScan kept =
      preprocess::filter_scan(scan, solved.odometry.options().preprocess);
  kept.times_s.resize(kept.points.size());
  return std::move(kept.times_s);
}

// The sample is taken first, because deskewing all points would take a tenth of the run's time.
std::vector<Point> registered_sample(const SolvedScan& solved, std::size_t count) {
  return solved.odometry.registered_points(sample_of(solved, count));
}

}  // namespace rvoxel::pipeline
