#pragma once

#include <rvoxel/core/scan.hpp>

namespace rvoxel::io {

/// Whether a single beam seems to have taken the scan, in whatever attitude.
bool is_from_2d_lidar(const Scan& scan);

}  // namespace rvoxel::io
