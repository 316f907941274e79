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
  /// Keyframes on the map that a place of the same plan would explain too.
  std::vector<std::size_t> unsure;
  /// Pairs of ties, next to each other, that hold although the path between them contradicts them.
  std::vector<std::array<std::size_t, 2>> slips;
  /// Poses of the first scan in the map's world, if several fit about equally well.
  std::vector<Pose> twins;
  bool defies_hint = false;
  bool is_inverted = false;  ///< Up in the map is what was taken for down in the recording.
};

/// Finds each piece of the path in the map, wherever it enters it. One place that fits is followed
/// along the path, and believed only if the others bear it out and no other position fits as well.
/// `vertical` is the recording's, in the frame of the path.
Localisation localise(std::span<const Keyframe> keyframes, const Path& path,
                      std::span<const Place> stretches, const Vertical& vertical,
                      const SiteMap& map, const std::optional<StartHint>& hint,
                      const Checkpoint& checkpoint);

}  // namespace rvoxel::refine
