#pragma once

#include "run/dataset.hpp"
#include "sweep/digest.hpp"
#include "sweep/experiment.hpp"
#include "sweep/plan.hpp"

namespace rvoxel::sweep {

/// True for another system: a command, or a folder of its trajectories.
bool is_foreign(const MethodSpec& method);

/// False for a method that gives the same for every seed, and so runs once.
bool takes_seed(const MethodSpec& method);

struct ForeignContext {
  const MethodSpec& method;
  const run::Config& config;
  const run::Recording& recording;
  const std::filesystem::path& experiment_folder;
  const Layout& layout;
};

/// Fills in the job's command, file of poses and frame, and adds what they depend on to `digest`.
void plan_foreign_job(const ForeignContext& context, Job& job, Digest& digest);

}  // namespace rvoxel::sweep
