#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>

#include "report/run_record.hpp"

namespace rvoxel::report {

/// The content of `loops.csv`.
std::string loops_csv(const RefinementRecord& refinement, const std::deque<ScanRecord>& scans);

/// The `refinement` object of `summary.json`, or null.
nlohmann::ordered_json refinement_json(const std::optional<RefinementRecord>& refinement);

/// Such as "12 closures; 3 scans placed again".
std::string describe(const RefinementRecord& refinement);

}  // namespace rvoxel::report
