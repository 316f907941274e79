#pragma once

#include "sweep/plan/plan.hpp"

namespace rvoxel::sweep {

/// Runs the plan's jobs on this machine, `jobs_at_once` at a time.
void run_locally(const Layout& layout, const Plan& plan, int jobs_at_once);

struct SlurmOptions {
  std::optional<int> jobs_at_once;
  std::vector<std::string> sbatch;
  /// How long the jobs' files may take to appear here after their array has ended.
  double wait_for_files_s = 0;
};

/// Submits the plan's jobs as a Slurm job array and waits for it. An interrupt cancels the array.
/// Throws InputError if `sbatch` is missing or refuses.
void run_on_slurm(const Layout& layout, const Plan& plan, const SlurmOptions& options);

}  // namespace rvoxel::sweep
