#pragma once

#include <rvoxel/eval/evaluation.hpp>

namespace rvoxel::eval {

/// As `evaluate`, but the pairs take over the trajectories' memory.
Evaluation evaluate_in_place(Trajectory estimate, std::optional<GroundTruth> truth,
                             const EvalOptions& options);

}  // namespace rvoxel::eval
