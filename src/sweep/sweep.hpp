#pragma once

#include "sweep/plan/experiment.hpp"

namespace rvoxel::sweep {

/// Where and how an experiment runs. None of it changes a trajectory.
struct Execution {
  std::filesystem::path out;
  std::optional<int> jobs_at_once;
  bool slurm = false;
  /// By default NFS may hide a new file for up to 60 s.
  double slurm_wait_s = 90;
  bool dry_run = false;
};

/// Runs the jobs that are not complete yet, and writes the tables. Returns the exit code.
int run_sweep(const Experiment& experiment, const Execution& execution);

/// Runs one job of the sweep in `folder`, as a task of a job array does. Returns the exit code.
int run_planned_job(const std::filesystem::path& folder, const std::string& id);

}  // namespace rvoxel::sweep
