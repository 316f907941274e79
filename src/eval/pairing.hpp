#pragma once

#include <rvoxel/eval/evaluation.hpp>

namespace rvoxel::eval {

/// Pairs poses by their stamps as `options` say, or by their number where a side has no stamps.
Pairs pair_poses(const Trajectory& estimate, const GroundTruth& truth, const EvalOptions& options);

/// Why there are no pairs, or what part of either trajectory they leave out, if it is much.
std::vector<std::string> coverage_warnings(const Trajectory& estimate, const GroundTruth& truth,
                                           const Pairs& pairs, const EvalOptions& options);

}  // namespace rvoxel::eval
