#include "io/folder/text_cloud.hpp"

#include <fmt/format.h>

#include <cstring>

#include "io/folder/cloud_header.hpp"
#include "io/text/table_reader.hpp"

namespace rvoxel::io {
namespace {

void append_text_point(TableReader& table, LoadedCloud& cloud) {
  if (table.row().size() < cloud.fields.size() && !table.line().terminated) {
    refuse_cloud_file(table.path(), fmt::format("it is cut short in line {}", table.line().number));
  }
  if (table.row().size() != cloud.fields.size()) {
    table.refuse(fmt::format("has {} values where the header names {}; export this scan again",
                             table.row().size(), cloud.fields.size()));
  }
  const std::size_t start = cloud.data.size();
  cloud.data.resize(start + cloud.point_step);
  for (std::size_t i = 0; i < cloud.fields.size(); ++i) {
    const double value = table.any_number(i);
    std::memcpy(&cloud.data[start + cloud.fields[i].offset], &value, sizeof value);
  }
}

}  // namespace

LoadedCloud load_text_cloud(const std::filesystem::path& path, const TextCloudLayout& layout) {
  LoadedCloud cloud;
  if (layout.columns.empty()) return cloud;
  std::vector<std::string> names;
  for (const TextColumn& column : layout.columns) {
    names.push_back(column.name);
    cloud.fields.push_back({column.name, cloud.point_step, column.type});
    cloud.point_step += sizeof(double);
  }

  TableReader table(path, layout.header_lines, std::move(names));
  const std::size_t points_end = layout.rows_before + layout.points;
  const std::size_t rows = points_end + layout.rows_after;
  for (std::size_t row = 0; row < rows; ++row) {
    // Only the last row may lack its line end.
    if (!table.next() || (row + 1 < rows && !table.line().terminated)) {
      refuse_cloud_file(path, fmt::format("it is cut short after {} of {} rows", row, rows));
    }
    if (row >= layout.rows_before && row < points_end) append_text_point(table, cloud);
  }
  if (!table.next()) return cloud;
  table.refuse(
      fmt::format("is past the {} rows that the header counts; export this scan again", rows));
}

}  // namespace rvoxel::io
