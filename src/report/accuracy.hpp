#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>
#include <utility>
#include <vector>

namespace rvoxel::eval {
struct Evaluation;
}

namespace rvoxel::report {

/// The `accuracy` object of `summary.json` and of `rvoxel_eval --json`.
nlohmann::ordered_json accuracy_json(const eval::Evaluation& evaluation);

enum class Detail { kBrief, kFull };

/// A label and its value with the unit, for each figure that could be computed.
std::vector<std::pair<std::string, std::string>> accuracy_rows(const eval::Evaluation& evaluation,
                                                               Detail detail);

}  // namespace rvoxel::report
