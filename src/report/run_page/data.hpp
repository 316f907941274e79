#pragma once

#include <string>

#include "report/run_page/array_writer.hpp"
#include "report/run_page/scenery.hpp"

// What `web/run/data.js` reads. All of it is in the results' frame or in the LiDAR's.

namespace rvoxel::report {

/// The few values that are not arrays, as JSON.
std::string page_constants(const RunRecord& run, const Scenery& scenery);

/// Most arrays have the same number of values for each scan.
void write_page_arrays(const RunRecord& run, const Scenery& scenery, ArrayWriter& arrays);

}  // namespace rvoxel::report
