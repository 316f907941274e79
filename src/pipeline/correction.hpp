#pragma once

#include "refine/deskew.hpp"

namespace rvoxel::pipeline {

/// Takes a scan's points from where the odometry put them to where the refinement does.
struct Correction {
  Pose T_lidar_odometry = Pose::Identity();  ///< The inverse of the odometry's pose.
  Pose T_world_lidar = Pose::Identity();
  Vector6d rate_change = Vector6d::Zero();
  double middle_s = 0;

  /// `p_m` is in the LiDAR's frame, and `time_s` from the scan's stamp.
  Eigen::Vector3d in_world(const Eigen::Vector3d& p_m, double time_s) const {
    return T_world_lidar * refine::deskewed_again(p_m, time_s - middle_s, rate_change);
  }
};

}  // namespace rvoxel::pipeline
