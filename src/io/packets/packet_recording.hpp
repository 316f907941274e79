#pragma once

#include <filesystem>
#include <memory>

#include "io/bag/bag.hpp"
#include "io/ros/topic_choice.hpp"
#include "io/stream/recording.hpp"

namespace rvoxel::io {

/// The scans in the LiDAR's packets, and the IMU if its topic holds packets too. For another IMU,
/// the channel only tells how far the LiDAR's clock is ahead of the recorder's.
Recording open_packets(const std::filesystem::path& path, const std::shared_ptr<Bag>& bag,
                       const TopicChoice& topics, const InputOptions& options, Findings& findings);

}  // namespace rvoxel::io
