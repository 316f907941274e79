#pragma once

#include <deque>
#include <optional>
#include <rvoxel/core/results.hpp>
#include <span>

#include "report/run_record.hpp"

// Which way is up in the results' frame, so that the page can be drawn level.

namespace rvoxel::report {

/// Finds it as the mean of what the IMU felt, less the acceleration that the scans show.
class FeltUp {
 public:
  /// Call with every scan, in order, and the samples that came with it.
  void add(const ScanResult& result, std::span<const ImuSample> samples, const Pose& T_imu_lidar);

  /// Nothing until there is a second of samples, or if their mean is not about as strong as
  /// gravity.
  std::optional<Eigen::Vector3d> direction() const;

 private:
  std::size_t scans_ = 0;
  TimeNs previous_ns_ = 0;
  Eigen::Vector3d previous_velocity_m_s_ = Eigen::Vector3d::Zero();
  Eigen::Vector3d sum_m_s_ = Eigen::Vector3d::Zero();
  double duration_s_ = 0;
};

/// Finds it as the normal of the ground, which is taken to be the largest area of parallel planes
/// within 45° of the sensor's mean z axis. Nothing if there are no such planes.
std::optional<Eigen::Vector3d> ground_normal(std::span<const MapPlane> planes,
                                             const std::deque<ScanRecord>& scans);

}  // namespace rvoxel::report
