#include "io/folder/pcd_header.hpp"

#include <fmt/core.h>

#include <charconv>
#include <map>
#include <rvoxel/core/error.hpp>

#include "io/bytes.hpp"
#include "io/cloud/packed_cloud.hpp"
#include "io/input_file.hpp"
#include "io/limits.hpp"
#include "io/text/row.hpp"

namespace rvoxel::io {
namespace {

class PcdHeader {
 public:
  explicit PcdHeader(const std::filesystem::path& path) : file_(path) {
    text_.resize(file_.read(text_));
    while (!entries_.contains("DATA")) read_line();
  }

  std::size_t check() const {
    const std::uint64_t points = number("POINTS", 0);
    check_point_count(points, file_.path().string());
    const std::uint64_t width = entries_.contains("WIDTH") ? number("WIDTH", 0) : points;
    const std::uint64_t height = entries_.contains("HEIGHT") ? number("HEIGHT", 0) : 1;
    if (width * height != points) refuse("WIDTH times HEIGHT is not POINTS");

    const std::size_t fields = entry("FIELDS").size() - 1;
    std::uint64_t values = 0;
    std::uint64_t bytes = 0;
    for (std::size_t i = 0; i < fields; ++i) {
      const std::uint64_t count = entries_.contains("COUNT") ? number("COUNT", i) : 1;
      if (count == 0 || count > kMaxPointFields) refuse("a COUNT is 0 or past the limit");
      values += count;
      bytes += count * field_size(i);
    }
    if (fields == 0 || values > kMaxPointFields || points * bytes > kMaxMessageBytes) {
      refuse(fmt::format("{} points of {} bytes are past the limits", points, bytes));
    }
    if (points > 0) check_data(points * values, points * bytes);
    return points;
  }

 private:
  void read_line() {
    constexpr std::string_view kKeys[] = {"VERSION", "FIELDS", "SIZE",      "TYPE",   "COUNT",
                                          "WIDTH",   "HEIGHT", "VIEWPOINT", "POINTS", "DATA"};
    const std::size_t end = text_.find('\n', data_offset_);
    if (end == std::string::npos) refuse("it is cut short before the DATA line, or is no PCD file");
    std::string_view line(text_.data() + data_offset_, end - data_offset_);
    data_offset_ = end + 1;
    if (line.ends_with('\r')) line.remove_suffix(1);
    const Row row(line, ' ');
    if (row.size() == 0 || row[0].starts_with('#')) return;
    // PCL sizes its buffer at POINTS, so nothing may change the layout after that line.
    const bool too_late = entries_.contains("POINTS") && row[0] != "DATA" && row[0] != "VIEWPOINT";
    if (std::ranges::count(kKeys, row[0]) == 0 || too_late ||
        !entries_.emplace(row[0], row).second) {
      refuse(fmt::format("the header line '{}' is unknown or out of place", printable(line)));
    }
  }

  std::uint64_t field_size(std::size_t field) const {
    const std::uint64_t size = number("SIZE", field);
    const std::string_view type = entry("TYPE")[field + 1];
    const bool is_integer = type == "I" || type == "U";
    if (size > 8 || !std::has_single_bit(size) || !(is_integer || (type == "F" && size >= 4))) {
      refuse(fmt::format("field {} has no valid SIZE and TYPE", field + 1));
    }
    return size;
  }

  void check_data(std::uint64_t values, std::uint64_t bytes) const {
    const std::string_view kind = entry("DATA")[1];
    std::uint64_t needed = bytes;
    if (kind == "ascii") {
      needed = 2 * values - 1;
    } else if (kind == "binary_compressed") {
      std::array<char, 8> sizes = {};
      file_.read_at(data_offset_, sizes);
      needed = sizes.size() + load<std::uint32_t>(sizes.data());
      if (load<std::uint32_t>(sizes.data() + 4) != bytes)
        refuse("its data is not of POINTS points");
    } else if (kind != "binary") {
      refuse(fmt::format("DATA '{}' is not ascii, binary or binary_compressed", printable(kind)));
    }
    if (data_offset_ + needed > file_.size()) {
      refuse(fmt::format("it is cut short (truncated) at byte {} of at least {}", file_.size(),
                         data_offset_ + needed));
    }
  }

  const Row& entry(std::string_view key) const {
    const auto found = entries_.find(key);
    if (found == entries_.end()) refuse(fmt::format("its header has no {}", key));
    return found->second;
  }

  std::uint32_t number(std::string_view key, std::size_t index) const {
    const std::string_view word = entry(key)[index + 1];
    std::uint32_t value = 0;
    const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
    if (error == std::errc() && end == word.data() + word.size()) return value;
    refuse(fmt::format("{} '{}' is not a count, or is past the limit", key, printable(word)));
  }

  [[noreturn]] void refuse(const std::string& cause) const {
    throw InputError(fmt::format("{}: {}; copy or export this scan again, or remove it",
                                 file_.path().string(), cause));
  }

  InputFile file_;
  std::string text_ = std::string(std::size_t{1} << 16, '\0');
  std::size_t data_offset_ = 0;
  std::map<std::string_view, Row> entries_;
};

}  // namespace

std::size_t check_pcd_header(const std::filesystem::path& path) {
  return PcdHeader(path).check();
}

}  // namespace rvoxel::io
