#pragma once

#include <algorithm>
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
inline constexpr std::size_t kMostViews = 20;

/// A stretch of the path with no break in it.
struct Place {
  std::vector<std::size_t> keyframes;
  std::vector<std::size_t> surroundings;  ///< The stretch, and some more of the path at each end.
  bool is_end = false;  ///< The first or last few scans of a piece, which another place has too.

  /// Its frame is the place's.
  std::size_t anchor() const { return keyframes[keyframes.size() / 2]; }
};

/// At most `count` of some things, evenly spread over them.
template <class Range>
auto even_sample(const Range& all, std::size_t count) {
  std::vector<std::ranges::range_value_t<Range>> some(std::min(count, all.size()));
  for (std::size_t i = 0; i < some.size(); ++i) some[i] = all[i * all.size() / some.size()];
  return some;
}

/// By piece, and in the order of the path. Only the `mapped` keyframes count.
std::vector<Place> cut_into_places(std::span<const Keyframe> keyframes, const Path& path,
                                   std::vector<std::size_t> mapped);

/// Some keyframes in the frame `T_world_map`.
std::vector<places::View> views_of(std::span<const Keyframe> keyframes, std::span<const Pose> poses,
                                   std::span<const std::size_t> members, const Pose& T_world_map);

/// Their local map. Of many, it takes an even sample.
places::SurfelGrid map_of(std::span<const Keyframe> keyframes, std::span<const Pose> poses,
                          std::span<const std::size_t> members, const Pose& T_world_map,
                          double voxel_size_m);

/// Whether the best pose lays enough of a place on the map, and has no rival there.
bool is_convincing(const places::PlacementSearch& search);

/// Of the pose that registering one place to another gives.
Matrix6d closure_covariance(double voxel_size_m);

/// How far a step changes the view, in root voxels.
double change_of_view(const Pose& step, double voxel_size_m);

}  // namespace rvoxel::refine
