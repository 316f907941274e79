#pragma once

#include <rvoxel/core/types.hpp>
#include <vector>

namespace rvoxel::clouds {

/// A deskewed point in the LiDAR's frame, with its time from the scan's stamp.
struct ScanPoint : Point {
  float time_s = 0;

  Eigen::Vector3d p_m() const { return {x, y, z}; }
};

struct PlacedScan {
  TimeNs time_ns = 0;
  std::size_t number = 0;  ///< In its recording.
  Pose T_world_lidar = Pose::Identity();
  std::vector<ScanPoint> points = {};
};

}  // namespace rvoxel::clouds
