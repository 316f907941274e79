#pragma once

#include <rvoxel/core/trajectory.hpp>
#include <span>
#include <string>

namespace rvoxel::io {

/// "time x y z qx qy qz qw\n", with the time exact to the nanosecond.
std::string tum_row(const StampedPose& stamped);

/// The upper three rows of the pose's matrix on one line, with its "\n".
std::string kitti_row(const Pose& pose);

std::string tum_text(std::span<const StampedPose> poses);

}  // namespace rvoxel::io
