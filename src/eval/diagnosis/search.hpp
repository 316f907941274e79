#pragma once

#include "eval/diagnosis/misfit.hpp"
#include "eval/diagnosis/trial.hpp"

namespace rvoxel::eval {

/// A set of corrections, and how well the ground truth fits with them.
struct CorrectionSet {
  EvalOptions options;
  Misfit misfit;

  /// Whether the two paths have the same shape, give or take the estimate's drift.
  bool positions_agree() const;
};

/// The corrections that fit far better than `given`, or else `given`.
CorrectionSet find_corrections(const Trial& trial, const EvalOptions& given, bool with_rotations);

}  // namespace rvoxel::eval
