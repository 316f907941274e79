#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace rvoxel::sim {

/// Every sensor turns at 10 Hz.
inline constexpr double kScanPeriodS = 0.1;

/// What to simulate. Equal options give equal bytes, on any number of threads.
struct SimulationOptions {
  std::string scene = "town";    ///< town, district, campus or corridor
  std::string sensor = "hdl64";  ///< hdl64, vlp32, vlp16, os16 or avia
  int scans = 200;
  std::uint64_t seed = 1;

  /// Scans as KITTI's odometry set has them: deskewed, without point times or IMU, with every ray
  /// `kKittiElevationErrorDeg` too low, and stamped from 0.
  bool like_kitti = false;

  int still_scans = 5;        ///< At rest, before the motion begins.
  bool moving_start = false;  ///< At full speed from the first point; overrides `still_scans`.
  /// The peak rate of swings to the side and back, in the hand-held scenes; 0 for none.
  double swing_deg_s = 0;
  /// A turn between two scans, to and fro every `jump_every` scans; 0 for none. No body can move
  /// like that, so such a recording has no IMU.
  double jump_deg = 0;
  int jump_every = 20;
  /// The scan before which `hole_scans` scans and their IMU samples are missing.
  std::optional<int> hole_at = {};
  int hole_scans = 10;
  /// The scan from which all ranges are random, as in thick dust: nothing can track these.
  std::optional<int> dust_from = {};
  /// An encoder that is off its centre: each ray's azimuth is wrong by this times its cosine. The
  /// odometry then turns steadily to one side.
  double azimuth_error_deg = 0;
  bool has_traffic = true;

  /// The white noise of a GNSS receiver's fixes on each axis. Without it there are none.
  std::optional<double> fix_sigma_m = {};
  std::vector<std::string> fix_faults = {};
  std::vector<double> lever_arm_m = {0, 0, 0};  ///< The antenna in the LiDAR's frame.
  double fix_delay_s = 0;                       ///< By which the fixes are stamped too late.
};

/// What the `kitti` preset corrects.
inline constexpr double kKittiElevationErrorDeg = 0.15;

}  // namespace rvoxel::sim
