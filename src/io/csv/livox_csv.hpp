#pragma once

#include <filesystem>

#include "io/stream/findings.hpp"
#include "io/stream/recording.hpp"

namespace rvoxel::io {

/// A CSV file of Livox Viewer 1 or 2, with its IMU rows if it has any.
Recording open_livox_csv(const std::filesystem::path& path, const InputOptions& options,
                         Findings& findings);

}  // namespace rvoxel::io
