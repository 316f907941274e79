#pragma once

#include <rvoxel/core/options.hpp>

#include "core/pose_belief.hpp"
#include "map/viewpoint.hpp"

namespace rvoxel::map {

/// Eq. 1 for all rays of a scan taken from a pose with this covariance.
RayNoise ray_noise(const NoiseOptions& sensor, const Matrix6d& pose_covariance);

}  // namespace rvoxel::map
