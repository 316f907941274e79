#pragma once

#include <span>

#include "places/local_map.hpp"

namespace rvoxel::places {

/// What a pose may reach where nothing else could tell a place from its twin.
inline constexpr double kMostPiercedShare = 0.08;

/// Of the rays to a piece's surfels that meet a plane of the map, the share that go through it. A
/// right pose puts no wall where they passed, though glass, foliage and parked cars let some
/// through.
double pierced_share(std::span<const Surfel> piece, SurfelGrid& map, const Pose& T_map_piece);

}  // namespace rvoxel::places
