// PLY version 1.0.

#include <algorithm>

#include "io/cloud/packed_cloud.hpp"
#include "io/folder/cloud_header.hpp"
#include "io/limits.hpp"

namespace rvoxel::io {
namespace {

TextColumn ply_column(const Row& property, const HeaderLines& lines) {
  // In the order of FieldType.
  constexpr std::string_view kTypes[][2] = {
      {"char", "int8"}, {"uchar", "uint8"}, {"short", "int16"},   {"ushort", "uint16"},
      {"int", "int32"}, {"uint", "uint32"}, {"float", "float32"}, {"double", "float64"}};
  for (std::size_t i = 0; i < std::size(kTypes); ++i) {
    if (property.size() != 3 || std::ranges::count(kTypes[i], property[1]) == 0) continue;
    return {std::string(property[2]), static_cast<FieldType>(i + 1)};
  }
  if (property[1] == "list") lines.refuse("its vertices hold a list, which only binary PLY may");
  lines.refuse_last_line();
}

/// The next line that is no remark.
Row next_ply_line(HeaderLines& lines) {
  Row line = lines.next();
  while (line[0] == "comment" || line[0] == "obj_info") line = lines.next();
  return line;
}

CloudLayout as_records(const TextCloudLayout& rows, const HeaderLines& lines, bool big_endian) {
  constexpr std::size_t kSizes[] = {0, 1, 1, 2, 2, 4, 4, 4, 8};  // By FieldType.
  if (rows.columns.empty()) return TextCloudLayout();
  if (rows.rows_before > 0) return LeftToPcl();
  BinaryCloudLayout layout = {lines.bytes_read(), {}, 0, rows.points, big_endian};
  for (const TextColumn& column : rows.columns) {
    layout.fields.push_back({column.name, layout.point_step, column.type});
    layout.point_step += kSizes[static_cast<int>(column.type)];
  }
  return layout;
}

void count_rows(std::size_t rows, bool are_vertices, TextCloudLayout& layout) {
  if (are_vertices) {
    layout.points = rows;
  } else {
    (layout.columns.empty() ? layout.rows_before : layout.rows_after) += rows;
  }
}

CloudLayout ply_layout(const std::filesystem::path& path, CloudUse use) {
  HeaderLines lines(path, use);
  if (lines.next()[0] != "ply") lines.refuse_last_line();
  Row line = next_ply_line(lines);
  if (line[0] != "format") lines.refuse_last_line();
  const std::string_view format = line[1];
  if (format != "ascii") {
    lines.require_binary_intact();
    if (lines.is_of_scan() || (format != "binary_little_endian" && format != "binary_big_endian"))
      return LeftToPcl();
  }

  TextCloudLayout layout;
  for (line = next_ply_line(lines); line[0] == "element";) {
    const bool is_vertex = line[1] == "vertex" && layout.columns.empty();
    const std::size_t count = lines.count(line, 2);
    std::size_t rows = 0;  // An element without properties has none.
    for (line = next_ply_line(lines); line[0] == "property"; line = next_ply_line(lines)) {
      rows = count;
      if (is_vertex && format != "ascii" && line[1] == "list") return LeftToPcl();
      if (is_vertex) layout.columns.push_back(ply_column(line, lines));
    }
    count_rows(rows, is_vertex, layout);
  }
  if (line[0] != "end_header") lines.refuse_last_line();
  if (layout.columns.size() > kMaxPointFields) lines.refuse("its fields are past the limit");
  if (format != "ascii") return as_records(layout, lines, format == "binary_big_endian");
  if (lines.is_of_scan()) check_point_count(layout.points, path);
  layout.header_lines = lines.lines_read();
  return layout;
}

}  // namespace

CloudLayout read_ply_header(const std::filesystem::path& path) {
  return ply_layout(path, CloudUse::kScan);
}

CloudLayout read_ply_map_header(const std::filesystem::path& path) {
  return ply_layout(path, CloudUse::kMap);
}

}  // namespace rvoxel::io
