#pragma once

#include "report/comparison/comparison.hpp"
#include "sweep/plan/plan.hpp"

namespace rvoxel::sweep {

/// What the job's folders hold now. It is complete only if it ran to its end with this very
/// fingerprint, and its trajectory is still the one that was scored.
report::RunResult result_of(const Layout& layout, const Job& job);

/// Whether the job has ended, and all that it wrote can be seen from here. On a network file
/// system, the files that another machine wrote appear late and in any order.
bool has_all_its_files(const Layout& layout, const Job& job);

std::vector<report::RunResult> results_of(const Layout& layout, const Plan& plan);

/// Of the job's `trajectory.tum`.
std::string trajectory_digest(const Layout& layout, const Job& job);

}  // namespace rvoxel::sweep
