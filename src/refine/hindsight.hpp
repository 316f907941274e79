#pragma once

#include <vector>

#include "refine/batches.hpp"
#include "refine/journey.hpp"
#include "refine/path.hpp"

namespace rvoxel::refine {

/// Whether a keyframe's pose can be trusted, and if not, why.
struct Standing {
  Tracking tracking = Tracking::kGood;
  Doubt doubt = Doubt::kNone;
  bool is_placed_again = false;
};

struct Hindsight {
  Path path;
  std::vector<Standing> standings;  ///< For each keyframe.
};

/// Tracks the doubtful stretches again, from both ends where one is not enough. Those are the steps
/// that the odometry doubted, that the scans did not confirm, or that `is_contradicted` marks.
Hindsight look_back(const Journey& journey, const std::vector<bool>& is_contradicted,
                    const Checkpoint& checkpoint);

}  // namespace rvoxel::refine
