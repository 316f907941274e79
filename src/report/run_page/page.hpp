#pragma once

#include "report/run_page/array_writer.hpp"
#include "report/run_page/scenery.hpp"

namespace rvoxel::report {

/// Writes the content of a run's `report.html`.
void write_run_page(const RunRecord& run, const Scenery& scenery, const TextSink& sink);

}  // namespace rvoxel::report
