#pragma once

#include "eval/pairing.hpp"

namespace rvoxel::eval {

/// Why there are no pairs, or what part of either trajectory they leave out, if it is much.
std::vector<std::string> coverage_warnings(const Trajectory& estimate, const GroundTruth& truth,
                                           const Pairing& pairs, const EvalOptions& options);

/// `options` with the pairing that suits trajectories whose stamps fall between each other's.
EvalOptions with_interpolation(EvalOptions options, const Trajectory& estimate,
                               const Trajectory& reference);

}  // namespace rvoxel::eval
