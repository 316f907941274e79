#pragma once

#include "sweep/plan/plan.hpp"

namespace rvoxel::sweep {

/// Runs the plan's jobs on this machine, `jobs_at_once` at a time.
void run_locally(const Layout& layout, const Plan& plan, int jobs_at_once);

/// Submits the plan's jobs as a Slurm job array and waits for it. An interrupt cancels the array.
/// Throws InputError if `sbatch` is missing or refuses.
void run_on_slurm(const Layout& layout, const Plan& plan, std::optional<int> jobs_at_once,
                  const std::vector<std::string>& sbatch_options);

}  // namespace rvoxel::sweep
