#include "io/survey/las_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <vector>

#include "io/bytes.hpp"
#include "io/damage.hpp"
#include "io/input_file.hpp"
#include "io/limits.hpp"
#include "io/survey/las_format.hpp"
#include "io/text/words.hpp"

namespace rvoxel::io {
namespace {

constexpr double kFootM = 0.3048;
constexpr double kSurveyFootM = 1200.0 / 3937;

/// What a file's coordinate system says of its numbers.
struct LasUnits {
  double level_m = 1;
  std::optional<double> height_m = {};  ///< If it differs.
  bool is_in_degrees = false;
};

/// By the name of the last unit in lower-case well-known text. Some writers get the factor wrong.
std::optional<double> last_unit_m(std::string_view wkt) {
  const std::size_t start = wkt.rfind("unit[");
  if (start == std::string_view::npos) return std::nullopt;
  const std::string_view name = wkt.substr(start + 5, wkt.find(',', start) - start - 5);
  const auto says = [&](std::string_view word) { return name.find(word) != std::string::npos; };
  if (!says("foot") && !says("feet") && !says("ft")) return 1;
  return says("us") ? kSurveyFootM : kFootM;
}

LasUnits units_in_wkt(std::string_view text) {
  const std::string wkt = to_lower(text);
  const auto has = [&](std::string_view word) { return wkt.find(word) != std::string::npos; };
  const std::size_t vertical =
      std::min({wkt.find("vert_cs["), wkt.find("vertcs["), wkt.find("vertcrs["), wkt.size()});
  return {last_unit_m(wkt.substr(0, vertical)).value_or(1), last_unit_m(wkt.substr(vertical)),
          (has("geogcs[") || has("geogcrs[")) && !has("projcs[") && !has("projcrs[")};
}

/// Each of GeoTIFF's keys is four numbers, of which the first is its name and the last its value.
LasUnits units_in_geo_keys(std::string_view keys) {
  enum Key { kModel = 1024, kLinearUnit = 3076, kVerticalUnit = 4099 };
  enum Value { kGeographic = 2, kFoot = 9002, kSurveyFoot = 9003 };
  LasUnits units;
  for (std::size_t at = 8; at + 8 <= keys.size(); at += 8) {
    const auto key = load<std::uint16_t>(&keys[at]);
    const auto value = load<std::uint16_t>(&keys[at + 6]);
    const double unit_m = value == kFoot ? kFootM : (value == kSurveyFoot ? kSurveyFootM : 1);
    if (key == kModel) units.is_in_degrees = value == kGeographic;
    if (key == kLinearUnit) units.level_m = unit_m;
    if (key == kVerticalUnit) units.height_m = unit_m;
  }
  return units;
}

class LasFile {
 public:
  explicit LasFile(const std::filesystem::path& path)
      : file_(path), header_(bytes_at(0, las::kLegacyHeaderEnd)) {
    constexpr std::uint8_t kCompressedBits = 0xC0;
    constexpr std::size_t kLeastPointSizes[] = {20, 28, 26, 34, 57, 63, 30, 36, 38, 59, 67};
    const auto format = field<std::uint8_t>(las::kPointFormat);
    if ((format & kCompressedBits) != 0) {
      throw InputError(fmt::format(
          "{0}: is compressed (LAZ); convert it to LAS, with 'pdal translate {0} map.las' or "
          "'laszip -i {0} -o map.las'",
          path.string()));
    }
    const int major = field<std::uint8_t>(las::kVersion);
    const int minor = field<std::uint8_t>(las::kVersion + 1);
    if (major != 1 || minor > 4) refuse(fmt::format("LAS {}.{} is not known", major, minor));
    if (format >= std::size(kLeastPointSizes) || point_size() < kLeastPointSizes[format]) {
      refuse(fmt::format("no point of format {} has {} bytes", format, point_size()));
    }
    if (minor == 4) header_ = bytes_at(0, las::kHeaderEnd);
    header_.resize(las::kHeaderEnd);
    if (points_start() < las::kLegacyHeaderEnd) refuse("its points begin inside its header");
    if (points_start() > file_.size() || count() > (file_.size() - points_start()) / point_size()) {
      refuse(fmt::format("it is cut short, and lacks some of its {} points", count()));
    }
  }

  SurveyInfo read(const PointSink& take) const {
    const LasUnits units = stated_units();
    if (units.is_in_degrees) {
      throw InputError(
          file_.path().string() +
          ": its coordinates are degrees; project it to a grid in metres, such as UTM");
    }
    const Eigen::Vector3d unit_m(units.level_m, units.level_m,
                                 units.height_m.value_or(units.level_m));
    const Eigen::Vector3d scale_m = vector(las::kScales).cwiseProduct(unit_m);
    const Eigen::Vector3d offset_m = vector(las::kOffsets).cwiseProduct(unit_m);
    constexpr double kFarthestM = 1e9;
    if (!(scale_m.array() > 0 && scale_m.array() < 1e3 && offset_m.array().abs() < kFarthestM)
             .all())
      refuse("its scales or offsets are impossible");

    constexpr std::size_t kFlagsByte = 15;
    const int withheld_bit = field<std::uint8_t>(las::kPointFormat) < 6 ? 0x80 : 0x04;
    SurveyInfo info;
    std::vector<Eigen::Vector3d> points_m;
    const std::size_t piece = kMiB / point_size();
    for (std::uint64_t first = 0; first < count(); first += piece) {
      const std::string bytes = bytes_at(points_start() + first * point_size(),
                                         std::min(piece, count() - first) * point_size());
      points_m.clear();
      for (std::size_t at = 0; at < bytes.size(); at += point_size()) {
        if ((bytes[at + kFlagsByte] & withheld_bit) != 0) continue;
        const auto steps = load<std::array<std::int32_t, 3>>(&bytes[at]);
        points_m.emplace_back(offset_m +
                              scale_m.cwiseProduct(Eigen::Vector3d(steps[0], steps[1], steps[2])));
      }
      if (!points_m.empty()) take(points_m);
      info.points += points_m.size();
    }
    if (!unit_m.isOnes()) {
      info.note = file_.path().string() + ": its coordinates are in feet, and are taken to metres";
    }
    return info;
  }

 private:
  [[noreturn]] void refuse(const std::string& cause) const {
    throw DamageError(
        fmt::format("{}: {}; copy or export this file again", file_.path().string(), cause));
  }

  std::string bytes_at(std::uint64_t offset, std::size_t size) const {
    std::string bytes(size, '\0');
    if (offset > file_.size() || file_.read_at(offset, bytes) < size) refuse("it is cut short");
    return bytes;
  }

  template <class T>
  T field(std::size_t offset) const {
    return load<T>(&header_[offset]);
  }
  Eigen::Vector3d vector(std::size_t offset) const {
    return {field<double>(offset), field<double>(offset + 8), field<double>(offset + 16)};
  }
  std::size_t point_size() const { return field<std::uint16_t>(las::kPointSize); }
  std::uint64_t points_start() const { return field<std::uint32_t>(las::kPointsStart); }
  std::uint64_t count() const {
    return std::max<std::uint64_t>(field<std::uint32_t>(las::kLegacyPointCount),
                                   field<std::uint64_t>(las::kPointCount));
  }

  /// Well-known text counts over GeoTIFF's keys.
  LasUnits stated_units() const {
    constexpr std::uint16_t kGeoKeysRecord = 34735;
    constexpr std::uint32_t kMostRecords = 1000;
    std::optional<LasUnits> units;
    const auto search = [&](std::uint64_t at, std::uint32_t records, bool are_late) {
      for (std::uint32_t i = 0; i < std::min(records, kMostRecords); ++i) {
        const std::string head = bytes_at(at, las::kContent + (are_late ? 6 : 0));
        const std::uint64_t size = are_late ? load<std::uint64_t>(&head[las::kContentSize])
                                            : load<std::uint16_t>(&head[las::kContentSize]);
        if (size > file_.size()) refuse("one of its records is longer than the file");
        at += head.size() + size;
        if (!head.substr(las::kOwner).starts_with(las::kProjectionOwner) || size > kMiB) continue;
        const auto id = load<std::uint16_t>(&head[las::kRecordId]);
        if (id == las::kWktRecord) units = units_in_wkt(bytes_at(at - size, size));
        if (id == kGeoKeysRecord && !units) units = units_in_geo_keys(bytes_at(at - size, size));
      }
    };
    search(field<std::uint16_t>(las::kHeaderSize), field<std::uint32_t>(las::kRecordCount), false);
    search(field<std::uint64_t>(las::kLateRecordsStart),
           field<std::uint32_t>(las::kLateRecordCount), true);
    return units.value_or(LasUnits());
  }

  InputFile file_;
  std::string header_;  ///< That of an earlier version is filled up with zeros.
};

}  // namespace

SurveyInfo read_las(const std::filesystem::path& path, const PointSink& take) {
  return LasFile(path).read(take);
}

}  // namespace rvoxel::io
