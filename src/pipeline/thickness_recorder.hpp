#pragma once

#include <deque>

#include "core/packed_cloud.hpp"
#include "eval/surface_thickness.hpp"
#include "pipeline/correction.hpp"
#include "pipeline/scan_observer.hpp"

namespace rvoxel::pipeline {

/// Measures the surfaces that the poses give. Lost scans are left out, as in the map.
class ThicknessRecorder : public ScanObserver {
 public:
  /// With `awaits_corrections`, it keeps the points that it has measured.
  explicit ThicknessRecorder(bool awaits_corrections) : keeps_points_(awaits_corrections) {}

  void on_scan(const SolvedScan& solved) override;
  void on_scan_in_background(const Scan& /*scan*/, const ScanResult& /*result*/) override {
    measure_waiting();
  }

  /// Measures the same points anew, without the scans that have no correction. It does so
  /// in the odometry's frame, where floats are fine enough.
  void correct(std::span<const std::optional<Correction>> corrections,
               const Pose& T_odometry_world);

  std::optional<double> thickness_m() {
    measure_waiting();
    return surfaces_.thickness_m();
  }

 private:
  void measure_waiting();

  eval::SurfaceThickness surfaces_;
  std::vector<Point> waiting_;  ///< The last scan's, which the odometry need not wait for.
  bool keeps_points_;
  std::deque<PackedCloud> kept_;  ///< For each scan, in the LiDAR's frame.
};

}  // namespace rvoxel::pipeline
