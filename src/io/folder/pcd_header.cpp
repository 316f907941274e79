// PCD version 0.7.

#include <fmt/format.h>

#include <map>

#include "io/bytes.hpp"
#include "io/cloud/packed_cloud.hpp"
#include "io/folder/cloud_header.hpp"
#include "io/input_file.hpp"
#include "io/limits.hpp"

namespace rvoxel::io {
namespace {

class PcdHeader {
 public:
  PcdHeader(const std::filesystem::path& path, CloudUse use) : file_(path), lines_(path, use) {
    while (!entries_.contains("DATA")) read_line();
  }

  CloudLayout check() const {
    TextCloudLayout layout = {.header_lines = lines_.lines_read(), .points = number("POINTS")};
    if (lines_.is_of_scan()) check_point_count(layout.points, file_.path());
    const std::uint64_t width = entries_.contains("WIDTH") ? number("WIDTH") : layout.points;
    const std::uint64_t height = entries_.contains("HEIGHT") ? number("HEIGHT") : 1;
    // PCL writes zeros where a program never set the size.
    const bool has_size = width > 0 || height > 0;
    if (has_size && width * height != layout.points)
      lines_.refuse("WIDTH times HEIGHT is not POINTS");

    if (entry("SIZE").size() > entry("FIELDS").size()) {
      lines_.refuse("its header has more SIZE entries than FIELDS");
    }
    std::vector<PointField> fields;
    std::uint64_t point_bytes = 0;
    for (std::size_t i = 1; i < entry("FIELDS").size(); ++i) {
      const std::uint64_t count = entries_.contains("COUNT") ? number("COUNT", i) : 1;
      if (count == 0 || layout.columns.size() + count > kMaxPointFields) {
        lines_.refuse("a COUNT is 0, or the fields are past the limit");
      }
      layout.columns.insert(layout.columns.end(), count,
                            {std::string(entry("FIELDS")[i]), field_type(i)});
      fields.push_back({layout.columns.back().name, point_bytes, layout.columns.back().type});
      point_bytes += count * number("SIZE", i);
    }
    if (point_bytes == 0 ||
        (lines_.is_of_scan() && layout.points * point_bytes > kMaxMessageBytes)) {
      lines_.refuse(
          fmt::format("{} points of {} bytes are past the limits", layout.points, point_bytes));
    }
    if (entry("DATA")[1] == "ascii") return layout;
    if (layout.points == 0) return TextCloudLayout();
    check_binary_data(layout.points * point_bytes);
    BinaryCloudLayout records{lines_.bytes_read(), std::move(fields), point_bytes, layout.points};
    if (entry("DATA")[1] == "binary_compressed") return LeftToPcl{std::move(records)};
    return records;
  }

 private:
  void read_line() {
    constexpr std::string_view kKeys[] = {"VERSION", "FIELDS", "SIZE",      "TYPE",   "COUNT",
                                          "WIDTH",   "HEIGHT", "VIEWPOINT", "POINTS", "DATA"};
    const Row row = lines_.next();
    if (row[0].starts_with('#')) return;
    // The format fixes the order of the lines.
    const bool too_late = entries_.contains("POINTS") && row[0] != "DATA" && row[0] != "VIEWPOINT";
    if (std::ranges::count(kKeys, row[0]) == 0 || too_late ||
        !entries_.emplace(row[0], row).second) {
      lines_.refuse_last_line();
    }
  }

  FieldType field_type(std::size_t word) const {
    // In the order of FieldType.
    constexpr std::string_view kTypes[] = {"I1", "U1", "I2", "U2", "I4",
                                           "U4", "F4", "F8", "I8", "U8"};
    const std::string name = fmt::format("{}{}", entry("TYPE")[word], entry("SIZE")[word]);
    const auto* type = std::ranges::find(kTypes, name);
    if (type == std::end(kTypes) || entry("TYPE")[word].size() != 1) {
      lines_.refuse(fmt::format("field {} has no valid SIZE and TYPE", word));
    }
    return static_cast<FieldType>(type - kTypes + 1);
  }

  void check_binary_data(std::uint64_t bytes) const {
    lines_.require_binary_intact();
    const std::string_view kind = entry("DATA")[1];
    std::uint64_t end = lines_.bytes_read() + bytes;
    if (kind == "binary_compressed") {
      std::array<char, 8> sizes = {};
      file_.read_at(lines_.bytes_read(), sizes);
      end = lines_.bytes_read() + sizes.size() + load<std::uint32_t>(sizes.data());
      constexpr std::uint64_t kGreatestRatio = 100;  // LZF packs no tighter.
      if (load<std::uint32_t>(sizes.data() + 4) != bytes ||
          (bytes > kMaxMessageBytes && bytes > kGreatestRatio * file_.size())) {
        lines_.refuse("its data is not of POINTS points");
      }
    } else if (kind != "binary") {
      lines_.refuse(
          fmt::format("DATA '{}' is not ascii, binary or binary_compressed", printable(kind)));
    }
    if (end <= file_.size()) return;
    lines_.refuse(
        fmt::format("it is cut short (truncated) at byte {} of at least {}", file_.size(), end));
  }

  const Row& entry(std::string_view key) const {
    const auto found = entries_.find(key);
    if (found == entries_.end()) lines_.refuse(fmt::format("its header has no {}", key));
    return found->second;
  }

  std::uint32_t number(std::string_view key, std::size_t word = 1) const {
    return lines_.count(entry(key), word);
  }

  InputFile file_;
  HeaderLines lines_;
  std::map<std::string_view, Row> entries_;
};

}  // namespace

CloudLayout read_pcd_header(const std::filesystem::path& path) {
  return PcdHeader(path, CloudUse::kScan).check();
}

CloudLayout read_pcd_map_header(const std::filesystem::path& path) {
  return PcdHeader(path, CloudUse::kMap).check();
}

}  // namespace rvoxel::io
