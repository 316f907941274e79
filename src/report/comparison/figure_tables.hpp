#pragma once

#include "report/comparison/comparison.hpp"
#include "report/comparison/table.hpp"

namespace rvoxel::report {

/// A table for each figure that the runs have: by sequence, by module and by seed.
std::vector<Table> figure_tables(const Comparison& comparison);

}  // namespace rvoxel::report
