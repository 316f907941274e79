#pragma once

#include <filesystem>

#include "io/bag/chunk_spool.hpp"
#include "io/folder/listing.hpp"
#include "io/stream/findings.hpp"
#include "io/stream/recording.hpp"

namespace rvoxel::io {

/// The LiDAR, the IMU and the ground truth of the bag at `path`, which consists of `files`.
Recording open_bag(const std::filesystem::path& path, const Paths& files,
                   const InputOptions& options, const SpoolShelf& spools, Findings& findings);

/// The poses on one topic of a bag. An empty `topic` takes the only one, or the only one that is
/// named as ground truth. Throws InputError.
Trajectory read_bag_truth(const std::filesystem::path& path, const std::string& topic);

}  // namespace rvoxel::io
