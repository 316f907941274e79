#pragma once

#include <string>

#include "report/run_record.hpp"
#include "report/top_view.hpp"

namespace rvoxel::report {

/// The content of a run's `report.html`.
std::string run_page(const RunRecord& run, const TopView& map);

}  // namespace rvoxel::report
