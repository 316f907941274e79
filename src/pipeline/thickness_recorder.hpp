#pragma once

#include "eval/surface_thickness.hpp"
#include "pipeline/scan_observer.hpp"

namespace rvoxel::pipeline {

/// Measures the surfaces that the odometry's poses give. Lost scans are left out, as in the map.
class ThicknessRecorder : public ScanObserver {
 public:
  void on_scan(const SolvedScan& solved) override;

  std::optional<double> thickness_m() const { return surfaces_.thickness_m(); }

 private:
  eval::SurfaceThickness surfaces_;
};

}  // namespace rvoxel::pipeline
