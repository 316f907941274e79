#pragma once

#include "sweep/gate/baseline.hpp"

namespace rvoxel::sweep {

/// How one job compares with its baseline.
struct Verdict {
  std::string id;
  std::vector<std::string> lines;     ///< One for each figure.
  std::vector<std::string> failures;  ///< None if it passes.
};

/// A verdict for each job of the sweep, and for each job of the baseline that the sweep lacks.
std::vector<Verdict> judge(const std::vector<report::RunResult>& results, const Baseline& baseline);

std::string junit_xml(const std::vector<Verdict>& verdicts);

struct CheckRequest {
  std::filesystem::path folder;
  std::filesystem::path baseline;
  std::filesystem::path junit;
  std::vector<std::string> tolerances;
  bool update = false;
};

/// `rvoxel_sweep check`. Returns the exit code.
int check_sweep(const CheckRequest& request);

}  // namespace rvoxel::sweep
