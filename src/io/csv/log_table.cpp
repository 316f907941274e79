#include "io/csv/log_table.hpp"

#include <fmt/core.h>

namespace rvoxel::io {

void forgive_if_cut_short(const TableReader& table, Findings& findings) {
  if (table.line().terminated) throw;
  const std::string name = table.path().string();
  findings.warn(name, fmt::format("{} is cut short in line {}; the rows before it are read", name,
                                  table.line().number));
}

void check_row_width(const TableReader& table, std::size_t usual_cells) {
  const std::size_t cells = table.row().size();
  // A last cell may be empty, but in a last line it is more likely lost.
  const std::size_t fewest = usual_cells - (table.line().terminated ? 1 : 0);
  if (cells >= fewest && cells <= std::max(usual_cells, table.headings().size())) return;
  table.refuse(
      fmt::format("has {} cells where the rows before it have {}; correct or remove the row", cells,
                  usual_cells));
}

}  // namespace rvoxel::io
