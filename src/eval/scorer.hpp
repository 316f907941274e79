#pragma once

#include <rvoxel/eval/evaluation.hpp>

namespace rvoxel::eval {

/// Adds to `result` the figures against ground truth that has a pose for each moment, corrected as
/// `options` say. Without `trust_rotations` there is no RPE and no drift.
void score_path(Trajectory estimate, GroundTruth truth, const EvalOptions& options,
                bool trust_rotations, Evaluation& result);

}  // namespace rvoxel::eval
