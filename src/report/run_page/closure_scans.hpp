#pragma once

#include <vector>

#include "report/run_page/scan_points.hpp"
#include "report/run_record.hpp"

namespace rvoxel::report {

/// Those of `scans` that show the closures best within `most_points`: for each, the nearest to its
/// later end, and several round its earlier end. Larger corrections come first. `scans` must be in
/// the order of the run, and so is the result.
std::vector<ScanPoints> scans_at_closures(const RefinementRecord& refinement,
                                          std::vector<ScanPoints> scans, std::size_t most_points);

}  // namespace rvoxel::report
