#pragma once

#include "report/comparison/page.hpp"
#include "sweep/plan/plan.hpp"

// How the trajectories of a sweep agree with each other, which needs no ground truth.

namespace rvoxel::sweep {

/// Gives each complete repeat the figure `repeat_distance_m`: its median distance from the other
/// repeats of its method on its sequence.
void add_repeat_distances(const Layout& layout, report::Runs& runs);

/// `comparison.runs` are the results of the plan's jobs.
report::Partings find_partings(const Layout& layout, const Plan& plan,
                               const report::Comparison& comparison);

}  // namespace rvoxel::sweep
