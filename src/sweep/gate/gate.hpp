#pragma once

#include "sweep/gate/baseline.hpp"
#include "sweep/gate/verdict.hpp"

namespace rvoxel::sweep {

/// A verdict for each job of the sweep, and for each job of the baseline that the sweep lacks. The
/// repeats of a job share one.
std::vector<Verdict> judge(const report::Runs& results, const Baseline& baseline);

struct CheckRequest {
  std::filesystem::path folder;
  std::filesystem::path baseline;  ///< May be empty if there are demands.
  std::filesystem::path junit;
  std::vector<std::string> tolerances;
  std::optional<double> false_alarm_percent;
  std::vector<std::string> demands;
  bool update = false;
};

/// `rvoxel_sweep check`. Returns the exit code.
int check_sweep(const CheckRequest& request);

}  // namespace rvoxel::sweep
