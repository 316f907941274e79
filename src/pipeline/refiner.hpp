#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "pipeline/correction.hpp"
#include "pipeline/scan_observer.hpp"
#include "refine/journey.hpp"

namespace rvoxel::pipeline {

/// Thrown out of `Refiner::finish` when it is asked to stop.
struct RefinementStopped {};

/// All that a run takes from the refinement.
struct Refined {
  report::RefinementRecord record;
  /// For each scan. A scan that stays lost has none.
  std::vector<std::optional<Correction>> corrections;
  std::vector<MapPlane> planes;
};

/// Keeps the keyframes while the odometry runs, and refines all scans afterwards.
class Refiner : public ScanObserver {
 public:
  void on_scan(const SolvedScan& solved) override;
  void on_scan_in_background(const Scan& scan, const ScanResult& result) override;

  /// Call once, with the scans that were seen. `should_stop` is asked on this thread.
  Refined finish(const std::deque<report::ScanRecord>& scans, bool with_planes,
                 const std::function<bool()>& should_stop);

 private:
  void record_waiting();

  /// Scans with their IMU samples, whose steps are checked while the odometry solves the next one.
  std::vector<std::pair<Keyframe, std::vector<ImuSample>>> waiting_;
  refine::JourneyRecorder recorder_;
  Pose T_imu_lidar_ = Pose::Identity();
  double keeping_ms_ = 0;
};

}  // namespace rvoxel::pipeline
