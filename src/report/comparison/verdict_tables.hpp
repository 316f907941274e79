#pragma once

#include "report/comparison/contrast.hpp"
#include "report/comparison/table.hpp"

namespace rvoxel::report {

/// The verdicts over all sequences, and those on each sequence if there are several. There are no
/// such tables without repeats, or with one method.
std::vector<Table> verdict_tables(const Comparison& comparison);

/// The verdict with all that qualifies it, such as "undecided; about 12 repeats would decide".
std::string describe(const Contrast& contrast);

}  // namespace rvoxel::report
