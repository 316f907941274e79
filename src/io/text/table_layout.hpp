#pragma once

#include <span>
#include <string>
#include <vector>

namespace rvoxel::io {

/// How a table of numbers is written.
struct TableLayout {
  char delimiter = ',';
  char decimal_mark = 0;  ///< '.' or ','; 0 while only whole numbers have been seen.
  /// The index of the first line of data, or the count of lines without one.
  std::size_t first_row = 0;
  /// The columns' names as written, each followed by its unit if a row of units stands below.
  std::vector<std::string> headings;
};

/// Works the layout out from a file's first lines.
TableLayout detect_layout(std::span<const std::string> lines);

}  // namespace rvoxel::io
