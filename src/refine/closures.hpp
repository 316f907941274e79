#pragma once

#include <span>
#include <vector>

#include "core/keyframe.hpp"
#include "refine/batches.hpp"
#include "refine/stretches.hpp"

namespace rvoxel::refine {

/// Two keyframes that were taken in the same place.
struct Closure {
  std::size_t earlier = 0;
  std::size_t later = 0;
  PoseBelief T_earlier_later;  ///< From registering the local maps round them.
  double overlap = 0;          ///< As in `places::Placement`.
  double residual_rms_m = 0;
  /// Whether the path has gone away and come back. If not, it joins the two sides of a break.
  bool is_loop = true;
};

/// The places that look the same, however far apart the path has them, by their later keyframe.
/// A place whose anchor `is_settled` needs no closure with an earlier one.
std::vector<Closure> find_closures(std::span<const Keyframe> keyframes, const Path& path,
                                   std::span<const Place> stretches,
                                   const std::vector<bool>& is_settled,
                                   const Checkpoint& checkpoint);

}  // namespace rvoxel::refine
