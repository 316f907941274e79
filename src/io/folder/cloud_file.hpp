#pragma once

#include <filesystem>

#include "io/cloud/cloud_decoder.hpp"

namespace rvoxel::io {

/// Whether a file begins like a PCD or a PLY file.
bool is_cloud_file(const std::filesystem::path& path);

/// A PCD or a PLY file. PCL reads only compressed PCD and binary PLY: in text it would pass over a
/// damaged row, and plain binary PCD is read faster without it.
void read_cloud_file(const std::filesystem::path& path, TimeNs stamp_ns, CloudDecoder& decoder,
                     Scan& scan);

}  // namespace rvoxel::io
