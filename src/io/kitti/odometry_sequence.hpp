#pragma once

#include <filesystem>

#include "io/stream/findings.hpp"
#include "io/stream/recording.hpp"

namespace rvoxel::io {

bool is_kitti_sequence(const std::filesystem::path& folder);

/// `sequences/NN` of KITTI odometry: velodyne/, calib.txt, times.txt and ../../poses/NN.txt.
Recording open_kitti_sequence(const std::filesystem::path& folder, const InputOptions& options,
                              Findings& findings);

}  // namespace rvoxel::io
