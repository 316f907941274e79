#include "report/comparison/comparison.hpp"

#include <algorithm>

namespace rvoxel::report {

std::string Comparison::versus_method() const {
  return versus.empty() && !runs.empty() ? runs.front().method : versus;
}

bool Comparison::has_repeats() const {
  return std::ranges::any_of(runs, [](const RunResult& run) { return run.repeat.has_value(); });
}

RunGrid::RunGrid(const Runs& runs)
    : methods_(distinct(runs, &RunResult::method)),
      sequences_(distinct(runs, &RunResult::sequence)) {
  for (const RunResult& run : runs) cells_[{run.method, run.sequence}].push_back(run);
}

const Runs& RunGrid::at(const std::string& method, const std::string& sequence) const {
  const auto found = cells_.find({method, sequence});
  return found == cells_.end() ? none_ : found->second;
}

std::vector<std::string> distinct(const std::vector<RunResult>& runs,
                                  std::string RunResult::*member) {
  std::vector<std::string> values;
  for (const RunResult& run : runs) {
    if (std::find(values.begin(), values.end(), run.*member) == values.end()) {
      values.push_back(run.*member);
    }
  }
  return values;
}

}  // namespace rvoxel::report
