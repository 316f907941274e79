#pragma once

#include "report/comparison/comparison.hpp"
#include "sweep/plan/plan.hpp"

namespace rvoxel::sweep {

/// Adds the figures of `results/published.json` for each sequence that was run from its start to
/// its end, and a note on the others. `comparison.runs` are the results of the plan's jobs.
void add_published(const Plan& plan, report::Comparison& comparison);

}  // namespace rvoxel::sweep
