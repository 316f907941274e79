#pragma once

#include <span>

#include "graph/graph.hpp"
#include "refine/batches.hpp"
#include "refine/journey.hpp"

namespace rvoxel::refine {

/// Adds gravity, velocities and biases to a graph of the keyframes' `poses`, and the IMU's readings
/// as factors between them. It learns the IMU's noise from how well they fit the present poses.
void add_inertial_factors(const Journey& journey, std::span<const graph::PoseVariable> poses,
                          graph::Graph& graph, const Checkpoint& checkpoint);

}  // namespace rvoxel::refine
