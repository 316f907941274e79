#pragma once

#include <span>
#include <vector>

#include "refine/closures.hpp"
#include "refine/gravity.hpp"

namespace rvoxel::refine {

struct Refinement {
  std::vector<Pose> poses;  ///< For each scan. The first is where the odometry put it.
  std::vector<Closure> closures;
  std::size_t dropped_closures = 0;  ///< Found, but contradicted by the others.
  std::size_t placed_again = 0;      ///< Degraded or lost scans that were placed with hindsight.
  /// How many groups the odometry's maps form, between which no closure was found. 1 if all is
  /// well.
  std::size_t separate_maps = 1;
};

/// Closes the loops of the odometry's path, and adjusts its poses. It works in the calling thread's
/// oneTBB arena, and gives the same bits for any number of threads. It reorders each scan's points,
/// and sets `is_placed` for each scan that it places again.
Refinement refine(std::span<KeptScan> scans, std::vector<GravityReading> gravity,
                  const Checkpoint& checkpoint);

}  // namespace rvoxel::refine
