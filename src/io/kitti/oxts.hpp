#pragma once

#include <filesystem>
#include <rvoxel/core/trajectory.hpp>
#include <vector>

namespace rvoxel::io {

/// The records of KITTI's inertial navigation unit.
struct OxtsTrack {
  std::vector<ImuSample> samples;
  std::vector<StampedPose> poses;       ///< The IMU's, east-north-up from the first position.
  std::vector<Eigen::Vector3d> places;  ///< The same positions as latitude, longitude and height.
  std::vector<double> accuracies_m;
};

/// Reads a drive's `oxts` folder. Throws InputError.
OxtsTrack read_oxts(const std::filesystem::path& folder);

}  // namespace rvoxel::io
