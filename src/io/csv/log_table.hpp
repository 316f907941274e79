#pragma once

#include "io/stream/findings.hpp"
#include "io/text/table_reader.hpp"

namespace rvoxel::io {

/// Called while an InputError about the current row of a recorded table is being handled. A last
/// row without a line end is where the recording was cut short: that gives a warning. Any other row
/// is damaged, and the error is thrown on.
void forgive_if_cut_short(const TableReader& table, Findings& findings);

/// Refuses a row that has lost cells, or has run into the next: its columns would be misread.
void check_row_width(const TableReader& table, std::size_t usual_cells);

}  // namespace rvoxel::io
