#pragma once

#include <array>
#include <optional>
#include <vector>

#include "refine/batches.hpp"
#include "refine/closures.hpp"
#include "refine/site_map.hpp"

namespace rvoxel::refine {

/// Roughly where the first scan lies, in the frame of a map's results.
struct StartHint {
  Eigen::Vector3d position_m = Eigen::Vector3d::Zero();
  double yaw_rad = 0;
};

/// A place of the recording that was found in the map.
struct Tie {
  Closure closure;                  ///< Its earlier keyframe is the map's.
  std::vector<std::size_t> on_map;  ///< The keyframes that it vouches for.
  bool holds = true;                ///< Unless the graph has found it far off.
};

/// Where a recording lies in a saved map.
struct Localisation {
  std::vector<Tie> ties;  ///< By their later keyframe.
  /// Keyframes of places that the path puts in the map, and that look through its walls there.
  std::vector<std::size_t> conflicts;
  /// Pairs of ties, next to each other, that hold although the path between them contradicts them.
  std::vector<std::array<std::size_t, 2>> slips;
  /// Positions in the map's graph that fit one place about equally well, if there were such.
  std::vector<Eigen::Vector3d> twins_m;
  bool defies_hint = false;
};

/// Finds each piece of the path in the map, wherever it enters it. One place that fits is followed
/// along the path, and believed only if the others bear it out and no other position fits as well.
Localisation localise(std::span<const Keyframe> keyframes, const Path& path,
                      std::span<const Place> stretches, const SiteMap& map,
                      const std::optional<StartHint>& hint, const Checkpoint& checkpoint);

}  // namespace rvoxel::refine
