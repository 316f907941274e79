#include "io/folder/scan_file.hpp"

#include <fmt/format.h>

#include "io/bytes.hpp"
#include "io/damage.hpp"
#include "io/folder/bin_recognition.hpp"
#include "io/folder/cloud_file.hpp"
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

/// NCLT counts steps of 5 mm from -100 m.
void unpack_nclt(const PackedCloud& cloud, std::vector<Point>& points) {
  points.resize(cloud.width);
  const char* record = cloud.data.data();
  const auto metres = [&](std::size_t at) {
    return static_cast<float>(load<std::uint16_t>(record + at) - 20'000) * 0.005F;
  };
  for (Point& point : points) {
    point = {metres(0), metres(2), metres(4), static_cast<float>(load<std::uint8_t>(record + 6))};
    record += cloud.point_step;
  }
}

}  // namespace

ScanFileReader::ScanFileReader(const Paths& files, const InputOptions& options, StampKind stamps,
                               Findings& findings)
    : decoder_(options, stamps, findings), is_layout_set_(options.bin_layout != "auto") {
  if (ending_of(files.front()) != ".bin") return;
  layout_ = is_layout_set_ ? parse_bin_layout(options.bin_layout) : recognise_bin_layout(files);
  if (is_layout_set_ || layout_.name == "kitti") return;
  findings.note(fmt::format(".bin layout: {} (detected; input.bin_layout={})", layout_.field_list(),
                            layout_.name));
}

void ScanFileReader::read(const std::filesystem::path& file, Scan& scan) {
  scan.point_times_s.clear();
  if (layout_.point_bytes > 0) return read_bin(file, scan);
  if (ending_of(file) == ".txt") return read_text_scan(file, scan.points);
  read_cloud_file(file, scan.time_ns, decoder_, scan);
}

void ScanFileReader::read_bin(const std::filesystem::path& path, Scan& scan) {
  InputFile file(path);
  const std::size_t count = file.size() / layout_.point_bytes;
  check_point_count(count, path);
  const std::size_t size = count * layout_.point_bytes;
  const bool is_like_point = layout_.name == "kitti";
  if (is_like_point) {
    if (count > scan.points.capacity()) {
      // Spares the copy of old points, and another one when the next scan is a little larger.
      scan.points = std::vector<Point>();
      scan.points.reserve(count + count / 8);
    }
    scan.points.resize(count);
  } else {
    bytes_.resize(size);
  }
  char* const target = is_like_point ? reinterpret_cast<char*>(scan.points.data()) : bytes_.data();
  if (file.read({target, size}) != file.size()) {
    throw DamageError(fmt::format(
        "{}: is truncated or in another layout: {} bytes are not a whole number of {}-byte points "
        "({}); copy or unpack it again, remove it, or set input.bin_layout",
        path.string(), file.size(), layout_.point_bytes, layout_.field_list()));
  }
  if (is_like_point) return;

  const PackedCloud cloud = layout_.cloud_of(bytes_);
  if (layout_.name == "nclt") return unpack_nclt(cloud, scan.points);
  constexpr double kShortestSweepS = 0.005;
  if (!is_layout_set_ && span_of_point_times_s(cloud).value_or(0) < kShortestSweepS) {
    return unpack_points(cloud, scan.points);
  }
  try {
    decoder_.decode(cloud, scan.time_ns, scan);
  } catch (const InputError& error) {
    throw InputError(path.string() + ": " + error.what());
  }
}

}  // namespace rvoxel::io
