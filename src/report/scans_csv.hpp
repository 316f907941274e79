#pragma once

#include <string>

#include "report/run_record.hpp"

namespace rvoxel::report {

/// The lines of `scans.csv`, each with its "\n".
std::string scans_csv_header();
std::string scans_csv_row(const ScanRecord& scan);

/// The whole file of a refined run, which has more columns.
std::string refined_scans_csv(const std::deque<ScanRecord>& scans,
                              const RefinementRecord& refinement);

}  // namespace rvoxel::report
