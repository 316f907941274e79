#include "io/folder/kitti_scan.hpp"

#include <fmt/core.h>

#include "io/cloud/packed_cloud.hpp"
#include "io/damage.hpp"
#include "io/folder/listing.hpp"
#include "io/input_file.hpp"
#include "io/text/table_reader.hpp"

namespace rvoxel::io {
namespace {

void read_text_scan(const std::filesystem::path& path, std::vector<Point>& points) {
  points.clear();
  TableReader table(path);
  const auto value = [&](std::size_t column) {
    return static_cast<float>(table.any_number(column));
  };
  while (table.next()) {
    table.require_usual_width();
    points.push_back({value(0), value(1), value(2), value(3)});
    check_point_count(points.size(), path);
  }
}

}  // namespace

void read_kitti_scan(const std::filesystem::path& path, std::vector<Point>& points) {
  if (ending_of(path) == ".txt") return read_text_scan(path, points);
  InputFile file(path);
  const std::size_t count = file.size() / sizeof(Point);
  check_point_count(count, path);
  points.resize(count);
  if (file.read({reinterpret_cast<char*>(points.data()), count * sizeof(Point)}) == file.size()) {
    return;
  }
  throw DamageError(fmt::format(
      "{}: is truncated or in another layout: {} bytes are not a whole number of 16-byte points "
      "(x, y, z and intensity as 32-bit floats); copy or unpack it again, or remove it",
      path.string(), file.size()));
}

}  // namespace rvoxel::io
