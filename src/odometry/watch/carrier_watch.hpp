#pragma once

#include <optional>
#include <span>
#include <vector>

#include <rvoxel/core/types.hpp>

namespace rvoxel::watch {

/// Finds a robot, a vehicle or a person that travels with the sensor and fills much of its view.
/// Unlike the floor, which is always near too, it keeps moving into space that was seen to be free.
class CarrierWatch {
 public:
  struct Carrier {
    double share = 0;    ///< Of a scan's points.
    double reach_m = 0;  ///< Nearly all of them are nearer than this.
  };

  /// Whether the sensor has moved far enough for another survey, and more are needed.
  bool wants(const Pose& T_world_lidar) const;

  /// `points` are a sample of those that the odometry uses, in the LiDAR's frame.
  void add(std::span<const Eigen::Vector3f> points, const Pose& T_world_lidar);

  std::optional<Carrier> carrier() const;

 private:
  std::optional<Pose> T_world_last_;
  std::vector<float> nearest_m_;  ///< In each direction from the last pose; 0 where none was seen.
  std::vector<Carrier> surveys_;
};

}  // namespace rvoxel::watch
