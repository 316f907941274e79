#pragma once

#include <algorithm>
#include <vector>

#include "core/keyframe.hpp"
#include "core/time.hpp"
#include "support/geometry.hpp"

namespace rvoxel::test {

inline void never_stop() {}

inline Pose pose_at(const Eigen::Vector3d& position_m, double yaw_rad) {
  Pose pose(so3::exp({0, 0, yaw_rad}));
  pose.translation() = position_m;
  return pose;
}

/// World points as a sensor at `pose` keeps them.
inline PackedCloud packed_from(const Pose& pose, const Points& points) {
  const Pose T_lidar_world = pose.inverse();
  std::vector<TimedPoint> seen;
  for (const Eigen::Vector3d& point : points)
    seen.push_back({(T_lidar_world * point).cast<float>()});
  return PackedCloud(seen);
}

/// Good scans without points at these poses, one a second.
inline std::vector<Keyframe> scans_at(const std::vector<Pose>& poses) {
  std::vector<Keyframe> scans(poses.size());
  for (std::size_t i = 0; i < poses.size(); ++i) {
    scans[i].odometry.time_ns = static_cast<TimeNs>(i) * kNsPerSecond;
    scans[i].odometry.T_world_lidar = poses[i];
    scans[i].odometry.voxel_size_m = 3;
  }
  return scans;
}

/// The largest distance between two paths, each seen from its first pose.
inline double worst_error_m(const std::vector<Pose>& found, const std::vector<Pose>& truth) {
  const Pose T_truth_found = truth.front() * found.front().inverse();
  double worst_m = 0;
  for (std::size_t i = 0; i < truth.size(); ++i) {
    // With the new value first, std::max passes a NaN on.
    worst_m = std::max((T_truth_found * found.at(i).translation() - truth[i].translation()).norm(),
                       worst_m);
  }
  return worst_m;
}

}  // namespace rvoxel::test
