#pragma once

#include "report/comparison/comparison.hpp"
#include "sweep/gate/verdict.hpp"

namespace rvoxel::sweep {

/// Judges "A better than B" or "A at most 5% worse than B" over all sequences. The figure is the
/// ATE, unless "KEY: " comes first. It passes only if the repeats show it to be true. Throws
/// InputError for other text, and for a method that the sweep does not have.
Verdict judge_demand(const std::string& demand, const report::Runs& runs);

}  // namespace rvoxel::sweep
