#pragma once

#include <filesystem>

#include "io/folder/cloud_header.hpp"

namespace rvoxel::io {

/// Reads a compressed PCD or a binary PLY file through the PCL module, which the first call loads.
/// Throws InputError if this build has no such module, or cannot load it.
LoadedCloud load_through_pcl(const std::filesystem::path& path, const LeftToPcl& layout);

}  // namespace rvoxel::io
