#pragma once

#include "io/stream/findings.hpp"
#include "io/text/table_reader.hpp"

namespace rvoxel::io {

/// Called while an InputError about the current row of a recorded table is being handled. A last
/// row without a line end is where the recording was cut short: that gives a warning. Any other row
/// is damaged, and the error is thrown on.
void forgive_if_cut_short(const TableReader& table, Findings& findings);

}  // namespace rvoxel::io
