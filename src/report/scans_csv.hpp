#pragma once

#include <string>

#include "report/run_record.hpp"

namespace rvoxel::report {

/// The lines of `scans.csv`, each with its "\n".
std::string scans_csv_header();
std::string scans_csv_row(const ScanRecord& scan);

/// The whole file of a refined run, which has more columns. `is_in_map` is empty without a map.
std::string refined_scans_csv(const std::deque<ScanRecord>& scans,
                              const RefinementRecord& refinement,
                              const std::vector<bool>& is_in_map = {});

}  // namespace rvoxel::report
