#include "pipeline/thickness_recorder.hpp"

#include <utility>

#include "pipeline/scan_sample.hpp"

namespace rvoxel::pipeline {

void ThicknessRecorder::on_scan(const SolvedScan& solved) {
  const ScanResult& result = solved.record.result;
  const Scan few = sample_of(solved, eval::SurfaceThickness::kPointsPerScan);
  const std::vector<Point> points = solved.odometry.registered_points(few);
  measure_waiting();
  if (result.tracking != Tracking::kLost) waiting_ = points;
  if (!keeps_points_) return;
  const std::vector<float> times_s = registered_times_s(solved, few);
  const Pose T_lidar_world = result.T_world_lidar.inverse();
  std::vector<TimedPoint> timed(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    const Eigen::Vector3d p_m(points[i].x, points[i].y, points[i].z);
    timed[i] = {(T_lidar_world * p_m).cast<float>(), times_s[i]};
  }
  kept_.emplace_back(timed);
}

void ThicknessRecorder::measure_waiting() {
  surfaces_.add(std::exchange(waiting_, {}));
}

void ThicknessRecorder::correct(std::span<const std::optional<Correction>> corrections,
                                const Pose& T_odometry_world) {
  surfaces_ = {};
  waiting_.clear();
  for (const std::optional<Correction>& correction : corrections) {
    const PackedCloud kept = std::move(kept_.front());
    kept_.pop_front();
    if (!correction) continue;
    std::vector<Point> points(kept.size());
    for (std::size_t i = 0; i < points.size(); ++i) {
      const Eigen::Vector3f p =
          (T_odometry_world * correction->in_world(kept[i], kept.time_s(i))).cast<float>();
      points[i] = {p.x(), p.y(), p.z()};
    }
    surfaces_.add(points);
  }
}

}  // namespace rvoxel::pipeline
