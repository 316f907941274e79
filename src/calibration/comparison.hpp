#pragma once

#include <array>
#include <rvoxel/core/results.hpp>
#include <span>
#include <vector>

#include "imu/track.hpp"

namespace rvoxel::calibration {

/// How an IMU's readings relate to the LiDAR.
struct Rig {
  Eigen::Matrix3d R_imu_lidar = Eigen::Matrix3d::Identity();
  Eigen::Vector3d lever_m = Eigen::Vector3d::Zero();  ///< The IMU's place in the LiDAR's frame.
  double time_offset_s = 0;  ///< Added to the stamps of the samples that are compared.
  bool is_negated = false;   ///< Whether their acceleration has to be reversed.

  static Rig of(const Pose& T_imu_lidar);
  Pose T_imu_lidar() const;
};

/// The motion that the scans show, beside the IMU's readings of the same time. It is cut into
/// overlapping spans. Each gives a turn and a mean acceleration, once by either sensor.
class Comparison {
 public:
  struct Span {
    std::array<double, 3> times_s;  ///< Of its first, middle and last scan.
    std::array<Pose, 3> poses;
    Eigen::Vector3d turn_rad;  ///< From the middle to the last, in the LiDAR's frame.
  };

  /// Only well-tracked scans count, where the IMU has samples at any offset up to `reach_s`.
  Comparison(std::span<const ScanResult> scans, std::span<const ImuSample> samples, double reach_s);

  bool is_usable() const;
  double reach_s() const { return reach_s_; }
  const std::vector<Span>& spans() const { return spans_; }

  /// What the IMU's readings add up to, on the spans' clock.
  imu::Track track(const Eigen::Vector3d& gyroscope_bias_rad_s = Eigen::Vector3d::Zero(),
                   const Eigen::Vector3d& accelerometer_bias_m_s2 = Eigen::Vector3d::Zero()) const;

  /// For each span, the gyroscope's turn in the IMU's frame.
  Eigen::Matrix3Xd imu_turns_rad(const imu::Track& track, double time_offset_s) const;
  Eigen::Matrix3Xd scan_turns_rad() const;

  /// For each span, the acceleration by the scans less the force that the IMU felt, in the world's
  /// frame. With the right rig, all of these are gravity.
  Eigen::Matrix3Xd implied_gravity_m_s2(const imu::Track& track, const Rig& rig) const;

 private:
  double reach_s_;
  double start_s_ = 0;  ///< Of the first step.
  std::vector<imu::Step> steps_;
  std::vector<Span> spans_;
};

}  // namespace rvoxel::calibration
