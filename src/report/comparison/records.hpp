#pragma once

#include "report/comparison/comparison.hpp"
#include "report/comparison/table.hpp"

namespace rvoxel::report {

/// `table.csv`: a row for each run, with a column for each figure.
std::string runs_csv(const Comparison& comparison);

/// `table.json`: every comparison, run and table, with all digits.
std::string comparison_json(const Comparison& comparison, const Document& document);

}  // namespace rvoxel::report
