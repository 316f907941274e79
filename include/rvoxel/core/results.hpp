#pragma once

#include <cstddef>
#include <optional>
#include <rvoxel/core/types.hpp>

namespace rvoxel {

enum class Tracking {
  kGood,      ///< The scan fits the map and the motion, and fixes the whole pose.
  kDegraded,  ///< The pose may be wrong, or is partly the prediction. `Doubt` says why.
  kLost,      ///< The scan fits the map nowhere near the prediction. Do not trust the pose.
};

/// Why a scan is not `kGood`. Later releases may add causes.
enum class Doubt {
  kNone,
  kFewPoints,      ///< The scan is empty, or nearly so.
  kPoorFit,        ///< Far fewer of its points lie on the map's planes than is usual.
  kOpenDirection,  ///< Hardly any plane faces some direction, as in a tunnel.
  kAmbiguous,      ///< Another pose explains the scan and the motion about as well.
  kLeap,         ///< It fits far from where the motion leads, as on meeting an old part of the map.
  kImuConflict,  ///< The IMU feels a motion that the scans do not show, as in a lift.
};

/// Wall time spent on one scan, in milliseconds. The five parts of the map update run interleaved
/// on several threads; they share its wall time in proportion to the threads' time in each.
struct ModuleTimes {
  double preprocess = 0;
  double predict = 0;
  double iekf_update = 0;
  double plane_update = 0;
  double covariance_update = 0;
  double ransac = 0;
  double plane_check = 0;
  double map_other = 0;
  double search = 0;  ///< The part of `iekf_update` that went into searching from many starts.
};

/// What the odometry made of one scan. The world frame is the LiDAR's frame at the first scan.
struct ScanResult {
  TimeNs time_ns = 0;
  Pose T_world_lidar = Pose::Identity();
  Eigen::Vector3d velocity_world_m_s = Eigen::Vector3d::Zero();
  Eigen::Vector3d gyroscope_bias_rad_s = Eigen::Vector3d::Zero();
  Eigen::Vector3d accelerometer_bias_m_s2 = Eigen::Vector3d::Zero();

  Tracking tracking = Tracking::kGood;
  bool recovered = false;     ///< The prediction was poor, and a wider search found the pose.
  std::size_t points = 0;     ///< After filtering and downsampling.
  std::size_t matches = 0;    ///< Points with a plane at the last iteration.
  int iterations = 0;         ///< Of the filter's update.
  double residual_rms_m = 0;  ///< Of the matches' distances to their planes.
  /// The mean squared component of the matched normals along the least constrained direction: 1/3
  /// at best, 0 in a featureless corridor.
  double conditioning = 0;

  ModuleTimes times_ms;
  std::size_t map_voxels = 0;
  std::size_t map_bytes = 0;

  Doubt doubt = Doubt::kNone;
  /// Of the pose's error against the map around it: a turn about the LiDAR's origin in radians,
  /// then a shift in metres, both along the world's axes. The drift of the map itself is not in it.
  Eigen::Matrix<double, 6, 6> covariance = Eigen::Matrix<double, 6, 6>::Zero();
  /// Counts from 0, and rises when tracking is lost and the map starts anew from this scan.
  int map_number = 0;
  double voxel_size_m = 0;  ///< Of the root voxels that the scan was matched with.

  /// The direction that `conditioning` speaks of, as a unit vector; zero without matches.
  Eigen::Vector3d weakest_direction_lidar = Eigen::Vector3d::Zero();
  /// Another pose that may be the right one, seen from this one: one that the search found to be
  /// about as probable or, for `Doubt::kLeap`, the prediction.
  std::optional<Pose> T_lidar_rival = std::nullopt;

  /// Whether an IMU predicted and deskewed it. If not, there were no samples, or the scans
  /// contradicted them.
  bool is_inertial = false;
  /// What the odometry has added to the IMU's stamps so far, to follow a clock that drifts.
  double imu_clock_shift_s = 0;
};

/// A plane of the map, in the world frame.
struct MapPlane {
  Eigen::Vector3d centre_m;
  Eigen::Matrix3d axes;      ///< Columns: the normal, the short and the long axis in the plane.
  Eigen::Vector3d sigmas_m;  ///< The points' standard deviation along each axis.
  int level = 0;             ///< In the octree; 0 is the root voxel.
  std::size_t points = 0;
};

}  // namespace rvoxel
