#pragma once

#include <filesystem>
#include <memory>
#include <span>

#include "io/bag/bag.hpp"
#include "io/packets/ouster_metadata.hpp"
#include "io/ros/messages.hpp"

// Finds what a sensor's packets cannot be decoded without. `input.sensor_file` comes first.

namespace rvoxel::io {

/// Where a LiDAR's packets are.
struct SensorPlace {
  std::filesystem::path recording;
  std::shared_ptr<Bag> bag;
  TopicSummary topic;
};

/// Else a calibration beside the recording that has its name or is called db.xml; or an empty path.
std::filesystem::path find_velodyne_calibration(const SensorPlace& place,
                                                const InputOptions& options);

/// Else the bag's own, or else that of the JSON files beside the recording which fits the `first`
/// packets and is named most like it. Throws InputError.
OusterMetadata find_ouster_metadata(const SensorPlace& place, std::span<const Packet> first,
                                    const InputOptions& options, Findings& findings);

}  // namespace rvoxel::io
