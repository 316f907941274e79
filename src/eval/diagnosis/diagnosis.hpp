#pragma once

#include <rvoxel/eval/evaluation.hpp>

namespace rvoxel::eval {

/// What is wrong with the ground truth, as far as the estimate shows it.
struct Diagnosis {
  std::vector<std::string> warnings;
  /// False where the positions are no lengths at all, so that any figure would mislead.
  bool can_be_scored = true;
  /// False where the rotations are evidently misread.
  bool rotations_compare = true;
};

/// Holds the ground truth against the estimate, and tries simple corrections of it. One that fits
/// far better than `given` is reported with its setting. None is applied.
Diagnosis diagnose(const Trajectory& estimate, const GroundTruth& truth, const EvalOptions& given);

}  // namespace rvoxel::eval
