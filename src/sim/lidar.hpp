#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "sim/ray_caster.hpp"
#include "sim/sensor.hpp"

namespace rvoxel::sim {

/// What a LiDAR is exposed to during one scan.
struct Exposure {
  int period = 0;  ///< Of the scan rate, from the recording's start.
  /// The pose in the scene at a time relative to the scan's last point.
  std::function<Pose(double)> T_scene_lidar;
  const RayCaster& fixed;
  const RayCaster& moving;  ///< During the scan period up to the last point; same origin.
  bool deskew = false;
  bool dust = false;
};

/// One specimen of a sensor, with calibration errors of its own.
class Lidar {
 public:
  Lidar(const Sensor& sensor, std::uint64_t seed);

  /// Fills the scan's points and their times. Each shot gives a point; 0, 0, 0 is no return.
  void measure(const Exposure& exposure, Scan& scan);

 private:
  class ScanCaster;
  struct LaserError {
    float range_m;
    float elevation_rad;
    float azimuth_rad;
  };

  const Sensor& sensor_;
  std::uint64_t seed_;
  std::vector<LaserError> errors_;
  std::vector<Shot> shots_;
};

}  // namespace rvoxel::sim
