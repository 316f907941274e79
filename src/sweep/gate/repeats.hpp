#pragma once

#include "sweep/gate/baseline.hpp"
#include "sweep/gate/verdict.hpp"

namespace rvoxel::sweep {

/// A verdict on the repeats of each method on each sequence, in the sweep or in the baseline. A
/// figure fails if its geometric mean has risen both past its tolerance and past what the spread of
/// the repeats explains.
std::vector<Verdict> judge_repeats(const report::Runs& repeats, const Baseline& baseline);

}  // namespace rvoxel::sweep
