#pragma once

#include <optional>
#include <rvoxel/core/results.hpp>
#include <span>
#include <vector>

namespace rvoxel::refine {

/// Where the IMU felt "up" over some seconds round a scan, along that scan's LiDAR axes.
struct GravityReading {
  std::size_t scan = 0;
  /// The mean specific force, less the mean acceleration that the scans show.
  Eigen::Vector3d up_m_s2 = Eigen::Vector3d::Zero();
  /// What a bias of the accelerometer adds to that: the mean rotation from the IMU's axes.
  Eigen::Matrix3d by_bias = Eigen::Matrix3d::Zero();
};

/// Turns the IMU's samples into readings. It does not use the odometry's own gravity and
/// accelerometer bias, because those follow the map as it tilts.
class GravityMeter {
 public:
  /// Call with every scan, in order, and the samples that came with it.
  void add(const ScanResult& result, std::span<const ImuSample> samples, const Pose& T_imu_lidar);

  const std::vector<GravityReading>& readings() const { return readings_; }

 private:
  /// Integrals over time in the world frame, from the scan `first` on.
  struct Window {
    ScanResult first;
    Eigen::Vector3d force_m_s = Eigen::Vector3d::Zero();
    Eigen::Matrix3d rotation_s = Eigen::Matrix3d::Zero();
    std::optional<std::pair<std::size_t, Eigen::Matrix3d>> middle = {};  ///< A scan, and its axes.
  };

  /// Adds the time from the previous scan to `end_ns`. False if the samples do not cover it.
  bool integrate(Window& window, TimeNs end_ns, const Pose& T_imu_lidar) const;

  std::vector<ImuSample> samples_;  ///< From the last one before the previous scan on.
  ScanResult previous_;
  std::size_t scans_ = 0;
  std::optional<Window> window_;
  std::vector<GravityReading> readings_;
};

}  // namespace rvoxel::refine
