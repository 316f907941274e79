#include "report/comparison/comparison.hpp"

#include <algorithm>

namespace rvoxel::report {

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
