#pragma once

#include <filesystem>
#include <rvoxel/core/trajectory.hpp>

namespace rvoxel::io {

/// Reads poses or ground truth in a format recognised by content: TUM, KITTI, EuRoC, `rostopic` or
/// other CSV with named columns, NCLT, Boreas, rows of time and position, or M3DGR's start-to-end
/// transform. Columns named latitude, longitude and height become Earth-centred positions. Rows
/// that were left out are named in the result's `warnings`. Throws InputError.
Trajectory read_trajectory(const std::filesystem::path& path);

}  // namespace rvoxel::io
