#pragma once

#include <memory>
#include <optional>
#include <rvoxel/core/trajectory.hpp>
#include <rvoxel/io/source.hpp>

#include "sim/imu.hpp"
#include "sim/lidar.hpp"
#include "sim/options.hpp"
#include "sim/scene.hpp"

namespace rvoxel::sim {

/// A recording in memory, made a scan at a time and in any order. Its size does not grow with the
/// drive. The world frame is the LiDAR's at the first scan, and its z points up.
class Simulator {
 public:
  /// Throws InputError for options that make no sense.
  explicit Simulator(SimulationOptions options);

  /// Fills `frame` with a scan and its IMU samples, reusing its buffers. Every shot gives a point,
  /// which is 0, 0, 0 without a return. The scan's stamp is that of its last shot.
  void render(int scan, io::Frame& frame);

  /// The LiDAR's pose at a scan's stamp, or `before_ns` earlier during that scan.
  StampedPose true_pose(int scan, TimeNs before_ns = 0) const;

  ImuBias true_bias(int scan) const;

  bool has_imu() const { return !options_.like_kitti && options_.jump_deg == 0; }
  const Sensor& sensor() const { return sensor_; }
  const SimulationOptions& options() const { return options_; }

 private:
  /// Counts the scans that are missing too.
  int period_of(int scan) const;
  double time_s(int scan) const { return period_of(scan) * kScanPeriodS; }
  TimeNs epoch_ns() const;
  Pose scene_pose(int scan, double later_s) const;
  void render_scan(int scan, Scan& result);

  SimulationOptions options_;
  const Sensor& sensor_;
  std::unique_ptr<Scene> scene_;
  Pose T_world_scene_;
  Lidar lidar_;
  Imu imu_;
  int region_ = 0;
  std::optional<RayCaster> fixed_;  ///< Of `region_`.
};

}  // namespace rvoxel::sim
