#pragma once

#include <filesystem>
#include <string>

#include "report/run_record.hpp"

namespace rvoxel::report {

/// The content of `summary.json`.
std::string summary_json(const RunRecord& run);

/// The short table that ends a run on the terminal. `folder` is empty for a run without one.
std::string summary_table(const RunRecord& run, const std::filesystem::path& folder);

}  // namespace rvoxel::report
