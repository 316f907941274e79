#pragma once

#include <cstddef>
#include <rvoxel/core/types.hpp>

namespace rvoxel {

enum class Tracking {
  kGood,      ///< The scan fits the map and fixes the whole pose.
  kDegraded,  ///< Part or all of the pose is the prediction: the scan is empty or degenerate.
  kLost,      ///< The scan fits the map nowhere near the prediction. Do not trust the pose.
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
