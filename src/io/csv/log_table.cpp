#include "io/csv/log_table.hpp"

#include <fmt/format.h>

namespace rvoxel::io {

void forgive_if_cut_short(const TableReader& table, Findings& findings) {
  if (table.line().terminated) throw;
  const std::string name = table.path().string();
  findings.warn(name, fmt::format("{} is cut short in line {}; the rows before it are read", name,
                                  table.line().number));
}

}  // namespace rvoxel::io
