#pragma once

#include "core/cloud.hpp"

namespace rvoxel::preprocess {

/// The paper's root voxels hold six downsampling cells along an edge.
inline constexpr double kLeavesPerVoxel = 6;

/// The usual range of a scan's surfaces, in root voxels.
inline constexpr double kVoxelsPerRange = 5;

/// A root voxel's edge to suit the place that a scan shows: 3 m in a street, less indoors.
double voxel_size_for(const Cloud& scan);

}  // namespace rvoxel::preprocess
