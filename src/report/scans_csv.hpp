#pragma once

#include <string>

#include "report/run_record.hpp"

namespace rvoxel::report {

/// The lines of `scans.csv`, each with its "\n".
std::string scans_csv_header();
std::string scans_csv_row(const ScanRecord& scan);

}  // namespace rvoxel::report
