#include "pipeline/thickness_recorder.hpp"

namespace rvoxel::pipeline {

// The sample is taken first, because deskewing all points would take a tenth of the run's time.
void ThicknessRecorder::on_scan(const SolvedScan& solved) {
  if (solved.record.result.tracking == Tracking::kLost) return;
  const Scan& scan = solved.scan;
  const std::size_t wanted =
      eval::SurfaceThickness::kPointsPerScan *
      static_cast<std::size_t>(solved.odometry.options().preprocess.keep_every);
  Scan few;
  for (const std::size_t i : eval::SurfaceThickness::sample(scan.points.size(), wanted)) {
    few.points.push_back(scan.points[i]);
    if (!scan.point_times_s.empty()) few.point_times_s.push_back(scan.point_times_s[i]);
  }
  surfaces_.add(solved.odometry.registered_points(few));
}

}  // namespace rvoxel::pipeline
