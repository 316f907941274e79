#pragma once

#include <filesystem>
#include <rvoxel/core/types.hpp>

namespace rvoxel::io {

/// `Tr` of a KITTI odometry `calib.txt`: T_camera_lidar. Throws InputError.
Pose read_kitti_calibration(const std::filesystem::path& path);

/// T_imu_lidar from KITTI raw's `calib_imu_to_velo.txt`, which holds its inverse.
Pose read_kitti_imu_calibration(const std::filesystem::path& path);

}  // namespace rvoxel::io
