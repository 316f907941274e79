#include "pipeline/refiner.hpp"

#include <algorithm>
#include <utility>

#include "core/time.hpp"
#include "odometry/keyframes.hpp"
#include "pipeline/machine.hpp"
#include "refine/refine.hpp"

namespace rvoxel::pipeline {
namespace {

std::vector<report::ClosureRecord> closure_records(std::span<const refine::Closure> closures,
                                                   const std::deque<report::ScanRecord>& scans) {
  std::vector<report::ClosureRecord> records;
  for (const refine::Closure& closure : closures) {
    const Pose& T_earlier_later = closure.T_earlier_later.pose;
    const Vector6d drift = minus(scans[closure.earlier].result.T_world_lidar * T_earlier_later,
                                 scans[closure.later].result.T_world_lidar);
    records.push_back({closure.earlier, closure.later, T_earlier_later, drift.tail<3>().norm(),
                       drift.head<3>().norm() / kRadPerDeg, closure.overlap, closure.residual_rms_m,
                       closure.is_loop});
  }
  return records;
}

}  // namespace

void Refiner::on_scan(const SolvedScan& solved) {
  const Stopwatch watch;
  waiting_.emplace_back(KeyframeSource::keyframe_of(solved.odometry, solved.record.result),
                        std::vector(solved.imu.begin(), solved.imu.end()));
  T_imu_lidar_ = solved.odometry.options().imu.T_imu_lidar.value_or(Pose::Identity());
  keeping_ms_ += watch.elapsed_ms();
}

void Refiner::on_scan_in_background(const Scan& /*scan*/, const ScanResult& /*result*/) {
  const Stopwatch watch;
  record_waiting();
  keeping_ms_ += watch.elapsed_ms();
}

void Refiner::record_waiting() {
  for (auto& [keyframe, samples] : std::exchange(waiting_, {}))
    recorder_.add(std::move(keyframe), samples);
}

Refined Refiner::finish(const std::deque<report::ScanRecord>& scans, bool with_planes,
                        const std::function<bool()>& should_stop, refine::Aid* aid) {
  const Stopwatch watch;
  record_waiting();
  release_free_memory();  // The odometry's map is gone.
  refine::Refinement result = refine::refine(
      std::move(recorder_).finish(T_imu_lidar_), with_planes,
      [&] {
        if (should_stop()) throw RefinementStopped();
      },
      aid, site_.take_task());

  Refined refined = {{}, {}, std::move(result.planes)};
  report::RefinementRecord& record = refined.record;
  refined.corrections.resize(result.scans.size());
  for (std::size_t i = 0; i < result.scans.size(); ++i) {
    const refine::FinalScan& scan = result.scans[i];
    record.poses.push_back(scan.T_world_lidar);
    record.states.push_back({scan.standing.tracking, scan.standing.doubt, scan.sigmas, scan.part});
    record.placed_again += scan.standing.is_placed_again ? 1 : 0;
    record.separate_maps = std::max<std::size_t>(record.separate_maps, scan.part.value_or(0) + 1);
    if (scan.standing.tracking == Tracking::kLost && !scan.part) continue;
    refined.corrections[i] = {scans[i].result.T_world_lidar.inverse(), scan.T_world_points,
                              scan.rate_change, scan.middle_s};
  }
  record.closures = closure_records(result.closures.accepted, scans);
  record.unclosed = closure_records(result.closures.unexplained(), scans);
  record.dropped_closures = result.closures.contradicted.size();
  record.keyframes = result.keyframes;
  record.keeping_ms = keeping_ms_;
  record.solving_ms = watch.elapsed_ms();
  refined.origin = result.frame.origin;
  site_.conclude(result, scans, refined);
  return refined;
}

}  // namespace rvoxel::pipeline
