#pragma once

#include <span>

#include "core/cloud.hpp"
#include "estimation/iterated_update.hpp"

namespace rvoxel::estimation {

/// A scan that was deskewed with wrong rates is bent: its early and its late points want different
/// poses. Returns what to add to the angular rate and the velocity, along the world's axes.
/// `slices` are its points in equal stretches of the scan, `registered` is the whole scan's pose,
/// and `rate_covariance` says how wrong the rates may be.
Vector6d find_bend(const IteratedUpdate& update, std::span<const Cloud> slices, double duration_s,
                   const PoseBelief& registered, const Matrix6d& rate_covariance);

}  // namespace rvoxel::estimation
