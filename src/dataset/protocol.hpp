#pragma once

#include <filesystem>
#include <rvoxel/config/config.hpp>
#include <rvoxel/core/trajectory.hpp>
#include <string>

// What the data sets prescribe for scoring beyond their presets. `rvoxel_run`, `rvoxel_eval` and
// `rvoxel_sweep` all ask here, so that the same poses get the same figures from each.

namespace rvoxel::dataset {

struct Protocol {
  eval::EvalOptions options;
  std::string note;  ///< What differs from the configuration, if anything.
};

/// The configured protocol, adapted to one of the data set's ground-truth files.
Protocol protocol_for(const Config& config, const std::filesystem::path& ground_truth);

/// Whose poses a file holds if the user does not say: "lidar", "imu" or "camera". A run folder's
/// own trajectories are known; any other file is taken as the data set expects it.
std::string usual_frame_of(const std::filesystem::path& estimate, const Config& config,
                           bool is_kitti_sequence);

/// Turns the poses of another sensor on the body into those that the LiDAR's odometry would give.
void move_to_lidar(Trajectory& estimate, const Pose& T_sensor_lidar);

}  // namespace rvoxel::dataset
