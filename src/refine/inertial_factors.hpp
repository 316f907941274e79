#pragma once

#include <optional>
#include <span>

#include "graph/graph.hpp"
#include "refine/batches.hpp"
#include "refine/frame.hpp"
#include "refine/journey.hpp"

namespace rvoxel::refine {

/// The mean of what the accelerometer felt, in the frame of the keyframes' `poses`.
std::optional<Vertical> rough_vertical(const Journey& journey, std::span<const Pose> poses);

/// Adds gravity, velocities and biases to a graph of the keyframes' `poses`, and the IMU's readings
/// as factors between them. It learns the IMU's noise from how well they fit the present poses.
/// Returns gravity, unless there are no readings.
std::optional<graph::VectorVariable> add_inertial_factors(
    const Journey& journey, std::span<const graph::PoseVariable> poses, graph::Graph& graph,
    const Checkpoint& checkpoint);

}  // namespace rvoxel::refine
