#pragma once

#include <span>
#include <vector>

#include "core/keyframe.hpp"
#include "places/registration.hpp"
#include "refine/path.hpp"

// What the search for loops and the search in a saved map have in common. Lengths are in root
// voxels, so that they shrink indoors.

namespace rvoxel::refine {

/// Places further apart than this share too little.
inline constexpr double kNearVoxels = 8;

/// So many surfels of a place are registered.
inline constexpr std::size_t kPlaceSurfels = 2000;

/// A local map is made of at most so many keyframes.
inline constexpr std::size_t kMostViews = 30;

/// A stretch of the path with no break in it.
struct Place {
  std::vector<std::size_t> keyframes;
  std::vector<std::size_t> surroundings;  ///< The stretch, and some more of the path at each end.
  bool is_end = false;  ///< The first or last few scans of a piece, which another place has too.

  /// Its frame is the place's.
  std::size_t anchor() const { return keyframes[keyframes.size() / 2]; }
};

/// By piece, and in the order of the path. Only the keyframes that `is_mapped` marks count.
std::vector<Place> cut_into_places(std::span<const Keyframe> keyframes, const Path& path,
                                   const std::vector<bool>& is_mapped);

/// The local map of some keyframes, in the frame `T_world_map`. Of many, it takes an even sample.
places::SurfelGrid map_of(std::span<const Keyframe> keyframes, std::span<const Pose> poses,
                          std::span<const std::size_t> members, const Pose& T_world_map,
                          double voxel_size_m);

/// Whether the best pose lays enough of a place on the map, and has no rival there.
bool is_convincing(const places::Registration& registration);

/// Of the pose that registering one place to another gives.
Matrix6d closure_covariance(double voxel_size_m);

/// How far a step changes the view, in root voxels.
double change_of_view(const Pose& step, double voxel_size_m);

}  // namespace rvoxel::refine
