#pragma once

#include <filesystem>

#include "io/stream/findings.hpp"
#include "io/stream/recording.hpp"

namespace rvoxel::io {

bool is_kitti_drive(const std::filesystem::path& folder);

/// A `_sync` or `_extract` drive of KITTI raw. A scan's stamp is the middle of its turn, where the
/// reference pose holds, so its point times have both signs.
Recording open_kitti_drive(const std::filesystem::path& folder, const InputOptions& options,
                           Findings& findings);

}  // namespace rvoxel::io
