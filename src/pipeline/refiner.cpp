#include "pipeline/refiner.hpp"

#include <utility>

#include "core/time.hpp"
#include "refine/adjustment.hpp"
#include "refine/refine.hpp"

namespace rvoxel::pipeline {
namespace {

report::ClosureRecord closure_record(const refine::Closure& closure,
                                     const std::vector<refine::KeptScan>& scans) {
  const Vector6d drift =
      minus(scans[closure.earlier].odometry.T_world_lidar * closure.T_earlier_later,
            scans[closure.later].odometry.T_world_lidar);
  return {closure.earlier,
          closure.later,
          closure.T_earlier_later,
          drift.tail<3>().norm(),
          drift.head<3>().norm() / kRadPerDeg,
          closure.overlap,
          closure.residual_rms_m};
}

}  // namespace

void Refiner::on_scan(const SolvedScan& solved) {
  const Stopwatch watch;
  const ScanResult& result = solved.record.result;
  scans_.push_back(
      refine::keep_scan(result, solved.odometry.registered_points(solved.scan), downsampler_));
  gravity_.add(result, solved.imu,
               solved.odometry.options().imu.T_imu_lidar.value_or(Pose::Identity()));
  keeping_ms_ += watch.elapsed_ms();
}

Refined Refiner::finish(bool with_planes, const std::function<bool()>& should_stop) {
  const Stopwatch watch;
  std::vector<refine::KeptScan> scans = std::move(scans_);
  const refine::Checkpoint checkpoint = [&] {
    if (should_stop()) throw RefinementStopped();
  };
  refine::Refinement result = refine::refine(scans, gravity_.readings(), checkpoint);

  Refined refined;
  if (with_planes) refined.planes = refine::shared_planes(scans, result.poses, checkpoint);
  refined.corrections.resize(scans.size());
  for (std::size_t i = 0; i < scans.size(); ++i) {
    if (scans[i].odometry.tracking == Tracking::kLost && !scans[i].is_placed) continue;
    refined.corrections[i] = result.poses[i] * scans[i].odometry.T_world_lidar.inverse();
  }
  report::RefinementRecord& record = refined.record;
  record.poses = std::move(result.poses);
  for (const refine::Closure& closure : result.closures) {
    record.closures.push_back(closure_record(closure, scans));
  }
  record.dropped_closures = result.dropped_closures;
  record.placed_again = result.placed_again;
  record.separate_maps = result.separate_maps;
  record.keeping_ms = keeping_ms_;
  record.solving_ms = watch.elapsed_ms();
  return refined;
}

}  // namespace rvoxel::pipeline
