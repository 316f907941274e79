#pragma once

#include "report/comparison/comparison.hpp"
#include "report/comparison/table.hpp"

namespace rvoxel::report {

/// Every table for which `comparison` has figures, and a note for each run that did not complete.
Document tabulate(const Comparison& comparison);

}  // namespace rvoxel::report
