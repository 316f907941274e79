#pragma once

#include <optional>
#include <span>

#include "refine/batches.hpp"
#include "refine/frame.hpp"
#include "refine/stretches.hpp"

namespace rvoxel::refine {

/// The axis that a path turns about, in the frame of its `poses`. For a vehicle or a walker that is
/// the vertical, however the sensor is mounted. On a straight path it is the sensor's z axis, and
/// its sign is always that axis's.
Eigen::Vector3d turning_axis(std::span<const Keyframe> keyframes, std::span<const Pose> poses,
                             const Path& path);

/// The direction near `guess` that the walls among these surfels stand along. Where they leave it
/// open, the ground is taken to be level. With neither, the result is not known.
Vertical vertical_of(std::span<const places::Surfel> surfels, const Eigen::Vector3d& guess);

/// The vertical of a recording, in the frame of its `poses`. What the IMU found stands, unless
/// walls fix it better.
Vertical find_vertical(std::span<const Keyframe> keyframes, std::span<const Pose> poses,
                       const Path& path, std::span<const Place> stretches,
                       const std::optional<Vertical>& by_imu, const Checkpoint& checkpoint);

}  // namespace rvoxel::refine
