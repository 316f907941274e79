#pragma once

#include <filesystem>
#include <rvoxel/core/trajectory.hpp>
#include <span>
#include <vector>

#include "pipeline/scan_observer.hpp"
#include "support/output_file.hpp"

namespace rvoxel::pipeline {

/// The LiDAR's pose at each IMU sample from the first scan to the last. The path runs through the
/// scans' poses, and between them it follows the IMU.
std::vector<StampedPose> poses_at_samples(std::span<const StampedPose> scans,
                                          std::span<const ImuSample> samples,
                                          const Pose& T_imu_lidar);

/// Keeps the IMU's samples, and saves those poses at the end.
class DenseTrajectory : public ScanObserver {
 public:
  /// Throws InputError without an IMU, or for a place that cannot be written to.
  DenseTrajectory(const std::filesystem::path& path, bool has_imu);

  void on_scan(const SolvedScan& solved) override;
  void finish(const Trajectory& scans);

 private:
  AtomicFile file_;
  std::vector<ImuSample> samples_;
  Pose T_imu_lidar_ = Pose::Identity();
};

}  // namespace rvoxel::pipeline
