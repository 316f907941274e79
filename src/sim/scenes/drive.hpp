#pragma once

#include <vector>

#include "sim/scene.hpp"
#include "sim/scenes/route.hpp"
#include "sim/scenes/speed_profile.hpp"

namespace rvoxel::sim {

/// The road is laid out in blocks of this length; block 0 begins at the start.
inline constexpr double kBlockM = 24;

/// The road goes on for this many blocks before the start and after the end.
inline constexpr int kSpareBlocks = 24;

/// A car's way: streets joined by right angles, with stops and stretches of open road.
struct Drive {
  Route route;
  SpeedProfile profile;
  std::vector<bool> open_road;  ///< For each block from 0 on.
  /// For a route that repeats, the blocks of its first lap that reach new ground. Else empty.
  std::vector<int> new_blocks = {};
};

/// It never heads west, so it keeps reaching new ground, and a longer drive begins like a shorter
/// one.
Drive plan_drive(const MotionPlan& plan);

/// Laps of a grid of streets, whose size suits the plan's duration.
Drive plan_tour(const MotionPlan& plan);

}  // namespace rvoxel::sim
