#pragma once

#include <optional>
#include <span>
#include <vector>

#include "refine/journey.hpp"
#include "refine/pose_graph.hpp"

namespace rvoxel::refine {

/// What a back end ends with. The lists are by keyframe, with those of a saved map last.
struct Solution {
  const Path& path;
  std::span<const Closure> closures;
  std::span<const Pose> poses;
  /// Of the recording's keyframes alone.
  std::span<const std::optional<int>> parts;
  std::span<const Drift> variances;  ///< Against the graph's frame.
  /// Whether something that the map does not keep has shaped it, such as fixes or a fixed map.
  bool is_anchored = false;
};

/// Adds one part of the recording to `earlier`, which may be empty. Other parts lie to it only by a
/// guess, which a map must not pass on.
SiteMap joined_map(SiteMap earlier, std::span<const Tie> ties, Journey journey,
                   const Solution& solution, int part);

}  // namespace rvoxel::refine
