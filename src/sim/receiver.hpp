#pragma once

#include <rvoxel/core/trajectory.hpp>
#include <span>
#include <string>

#include "sim/options.hpp"
#include "support/georeference.hpp"

namespace rvoxel::sim {

/// Where a simulated world's first pose lies on the Earth.
inline constexpr GeoOrigin kSimulatedOrigin = {48.2, 11.6, 550};

/// Takes a simulated world to east, north and up from there.
Pose T_local_world();

/// Throws InputError for a fault that is not known, or a figure out of range.
void check_receiver(SimulationOptions options);

/// The content of `gnss.csv`: a fix at every second one of the LiDAR's true `poses`.
std::string fixes_text(std::span<const StampedPose> poses, const SimulationOptions& options);

}  // namespace rvoxel::sim
