#pragma once

#include <filesystem>
#include <rvoxel/core/scan.hpp>
#include <vector>

namespace rvoxel::io {

/// KITTI's layout: x, y, z and intensity as 32-bit floats, or as text in a `.txt` file.
void read_kitti_scan(const std::filesystem::path& path, std::vector<Point>& points);

}  // namespace rvoxel::io
