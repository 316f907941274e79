#pragma once

#include <memory>
#include <optional>
#include <string>

#include "io/bag/bag.hpp"

namespace rvoxel::io {

/// The extrinsic that a bag's `/tf_static` gives, through any chain of frames, from the frame of
/// `lidar_topic` to that of `imu_topic`. Nothing if no chain joins them, or if they are one frame:
/// Livox's drivers give both sensors one name, although they lie apart.
std::optional<Pose> read_static_extrinsic(const std::shared_ptr<Bag>& bag,
                                          const std::string& lidar_topic,
                                          const std::string& imu_topic, Findings& findings);

}  // namespace rvoxel::io
