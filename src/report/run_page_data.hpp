#pragma once

#include <string>

#include "report/run_record.hpp"
#include "report/top_view.hpp"

namespace rvoxel::report {

/// The columns of numbers that `web/run.js` plots, as JSON.
std::string run_page_data(const RunRecord& run, const TopView& map);

}  // namespace rvoxel::report
