#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "io/cloud/point_field.hpp"

namespace rvoxel::io {

struct TextColumn {
  std::string name;
  FieldType type = FieldType::kFloat32;
};

/// What the header of an ASCII PCD or PLY file says of the rows below it.
struct TextCloudLayout {
  std::size_t header_lines = 0;
  std::vector<TextColumn> columns = {};  ///< Empty if there is nothing to read.
  std::size_t rows_before = 0;           ///< Of other things than points, such as a camera.
  std::size_t points = 0;
  std::size_t rows_after = 0;
};

/// Stores every value as a double. Throws InputError unless the rows are just those of `layout`.
LoadedCloud load_text_cloud(const std::filesystem::path& path, const TextCloudLayout& layout);

}  // namespace rvoxel::io
