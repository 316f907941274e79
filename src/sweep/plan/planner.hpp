#pragma once

#include "sweep/plan/experiment.hpp"
#include "sweep/plan/plan.hpp"

namespace rvoxel::sweep {

struct PlannedSweep {
  Plan plan;
  std::vector<std::string> configs;  ///< For each job, the text of its `config.json`.
};

/// Lists the experiment's jobs and checks every configuration, writing nothing. A sequence that is
/// not there becomes the `problem` of its jobs; all else that is wrong is an InputError.
PlannedSweep plan_sweep(const Experiment& experiment, const Layout& layout);

}  // namespace rvoxel::sweep
