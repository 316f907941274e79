#pragma once

#include <optional>
#include <vector>

#include "pipeline/scan_observer.hpp"
#include "refine/gravity.hpp"
#include "refine/kept_scan.hpp"

namespace rvoxel::pipeline {

/// Thrown out of `Refiner::finish` when it is asked to stop.
struct RefinementStopped {};

/// All that a run takes from the refinement.
struct Refined {
  report::RefinementRecord record;
  /// For each scan, what takes its points from the odometry's world to the refined one. Empty for a
  /// scan that stays lost.
  std::vector<std::optional<Pose>> corrections;
  std::vector<MapPlane> planes;
};

/// Keeps a sample of each scan while the odometry runs, and refines them all afterwards.
class Refiner : public ScanObserver {
 public:
  void on_scan(const SolvedScan& solved) override;

  /// Call once. `should_stop` is asked on this thread.
  Refined finish(bool with_planes, const std::function<bool()>& should_stop);

 private:
  std::vector<refine::KeptScan> scans_;
  refine::GravityMeter gravity_;
  preprocess::Downsampler downsampler_;
  double keeping_ms_ = 0;
};

}  // namespace rvoxel::pipeline
