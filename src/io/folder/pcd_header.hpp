#pragma once

#include <cstddef>
#include <filesystem>

namespace rvoxel::io {

/// The number of points of a PCD file. Throws InputError unless its header is consistent, within
/// the limits and backed by the file's size: PCL allocates whatever a header claims.
std::size_t check_pcd_header(const std::filesystem::path& path);

}  // namespace rvoxel::io
