#pragma once

#include <filesystem>

#include "io/cloud/cloud_decoder.hpp"

namespace rvoxel::io {

/// KITTI's layout: x, y, z and intensity as 32-bit floats, or as text in a `.txt` file.
void read_kitti_scan(const std::filesystem::path& path, std::vector<Point>& points);

/// A PCD or a PLY file, through PCL.
void read_pcl_scan(const std::filesystem::path& path, TimeNs stamp_ns, CloudDecoder& decoder,
                   Scan& scan);

}  // namespace rvoxel::io
