#include "io/packets/ouster_metadata.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <rvoxel/core/error.hpp>

#include "io/limits.hpp"
#include "io/text/numbers.hpp"

namespace rvoxel::io {
namespace {

constexpr OusterProfile kOusterProfiles[] = {{"LEGACY", 12, 20, 1, 4, 1},
                                             {"RNG19_RFL8_SIG16_NIR16", 12, 19, 1, 4, 1},
                                             {"RNG19_RFL8_SIG16_NIR16_ZONE16", 12, 19, 1, 4, 1},
                                             {"RNG19_RFL8_SIG16_NIR16_RGB16", 16, 19, 1, 3, 1},
                                             {"RNG19_RFL8_SIG16_NIR16_DUAL", 16, 19, 1, 3, 2},
                                             {"RNG19_RFL8_SIG16_ZONE16_DUAL", 16, 19, 1, 3, 2},
                                             {"RNG19_RFL8_SIG16_NIR16_RGB16_DUAL", 20, 19, 1, 3, 2},
                                             {"RNG15_RFL8_NIR8", 4, 15, 8, 2, 1},
                                             {"RNG15_RFL8_WIN8", 4, 15, 8, 2, 1},
                                             {"RNG15_RFL8_NIR8_ZONE16", 8, 15, 8, 2, 1},
                                             {"RNG15_RFL8_NIR8_DUAL", 8, 15, 8, 2, 2},
                                             {"FUSA_RNG15_RFL8_NIR8_DUAL", 8, 15, 8, 2, 2}};

/// Older files have all values at the top, and newer ones have the same values in sections.
class MetadataValues {
 public:
  MetadataValues(std::string_view text, const std::string& origin) : origin_(origin) {
    if (text.size() > kMaxSensorFileBytes) refuse("is too large for an Ouster's metadata");
    root_ =
        nlohmann::json::parse(text, nullptr, /*allow_exceptions=*/false, /*ignore_comments=*/true);
    if (!root_.is_object()) refuse("is not a JSON object, as an Ouster's metadata is");
  }

  const nlohmann::json* find(const char* key) const {
    if (root_.contains(key)) return &root_[key];
    for (const char* name :
         {"lidar_data_format", "data_format", "beam_intrinsics", "lidar_intrinsics",
          "imu_intrinsics", "sensor_info", "config_params"}) {
      if (root_.contains(name) && root_[name].contains(key)) return &root_[name][key];
    }
    return nullptr;
  }

  std::string text(const char* key) const {
    const nlohmann::json* value = find(key);
    if (value != nullptr && value->is_number_unsigned()) return value->dump();
    return value != nullptr && value->is_string() ? value->get<std::string>() : "";
  }

  double number(const char* key, double fallback, double least, double most) const {
    const nlohmann::json* value = find(key);
    if (value == nullptr && fallback < least) refuse(fmt::format("has no '{}'", key));
    return value == nullptr ? fallback : checked(*value, key, least, most);
  }

  /// Empty if the key is missing.
  std::vector<double> numbers(const char* key, double largest) const {
    std::vector<double> values;
    if (const nlohmann::json* list = find(key)) {
      for (const nlohmann::json& value : *list)
        values.push_back(checked(value, key, -largest, largest));
    }
    return values;
  }

  /// A 4×4 matrix, row by row, with its translation in millimetres.
  std::optional<Pose> transform(const char* key) const {
    const std::vector<double> values = numbers(key, 1e6);
    if (values.empty()) return std::nullopt;
    Pose pose = Pose::Identity();
    if (values.size() == 16)
      pose.affine() = Eigen::Matrix4d(values.data()).transpose().topRows<3>();
    if (values.size() != 16 || !pose.linear().isUnitary(1e-3) || pose.linear().determinant() < 0) {
      refuse(fmt::format("'{}' is not a rigid transform of 16 numbers", key));
    }
    pose.translation() /= 1000;
    return pose;
  }

  [[noreturn]] void refuse(const std::string& problem) const {
    throw InputError(
        fmt::format("{}: {}; use the metadata as the sensor gave it", origin_, problem));
  }

 private:
  double checked(const nlohmann::json& value, const char* key, double least, double most) const {
    if (value.is_number() && value.get<double>() >= least && value.get<double>() <= most)
      return value.get<double>();
    refuse(
        fmt::format("'{}' holds something that is not a number from {} to {}", key, least, most));
  }

  const std::string& origin_;
  nlohmann::json root_;
};

std::vector<OusterBeam> beams_in(const MetadataValues& values) {
  constexpr std::size_t kMostBeams = 512;
  const std::vector<double> elevations_deg = values.numbers("beam_altitude_angles", 90);
  const std::vector<double> azimuths_deg = values.numbers("beam_azimuth_angles", 360);
  const std::size_t count = elevations_deg.size();
  if (count == 0 || count > kMostBeams || azimuths_deg.size() != count) {
    values.refuse(fmt::format(
        "does not list 1 to {} beams in both 'beam_altitude_angles' and 'beam_azimuth_angles'",
        kMostBeams));
  }
  std::vector<OusterBeam> beams(count);
  for (std::size_t i = 0; i < count; ++i) beams[i] = {elevations_deg[i], azimuths_deg[i]};
  return beams;
}

OusterProfile profile_in(const MetadataValues& values, const std::string& origin) {
  const std::string name = values.text("udp_profile_lidar");
  if (name.empty()) return kOusterProfiles[0];
  const auto* profile = std::ranges::find(kOusterProfiles, name, &OusterProfile::name);
  if (profile != std::end(kOusterProfiles)) return *profile;
  throw InputError(fmt::format(
      "{}: has the profile '{}', which rvoxel does not know; play the packets through ouster_ros, "
      "and record the clouds that it publishes",
      origin, printable(name)));
}

}  // namespace

OusterMetadata parse_ouster_metadata(std::string_view text, const std::string& origin) {
  const MetadataValues values(text, origin);
  OusterMetadata metadata;
  metadata.beams = beams_in(values);
  metadata.product = printable(values.text("prod_line"));
  metadata.serial_number = parse_whole<std::uint64_t>(values.text("prod_sn"));
  metadata.profile = profile_in(values, origin);
  metadata.has_safety_header =
      metadata.profile.name.starts_with("FUSA") || values.text("header_type") == "FUSA";

  const std::string mode = values.text("lidar_mode");  // Such as 1024x10.
  const std::size_t x = mode.find('x');
  const int columns = parse_whole<int>(mode.substr(0, x)).value_or(0);
  const int rate = parse_whole<int>(mode.substr(x + 1)).value_or(10);
  constexpr int kMostColumnsInATurn = 8192;
  metadata.columns = std::lround(values.number(
      "columns_per_frame", columns > kMostColumnsInATurn ? 0 : columns, 16, kMostColumnsInATurn));
  metadata.columns_per_packet = std::lround(values.number("columns_per_packet", 16, 1, 64));
  metadata.turns_per_second = std::clamp(rate, 1, 100);

  // The first generation's files lack these two, which are the same for all its sensors.
  metadata.beam_origin_m.x() =
      values.number("lidar_origin_to_beam_origin_mm", 12.163, 0, 1000) / 1000;
  metadata.T_sensor_lidar.linear().diagonal() << -1, -1, 1;
  metadata.T_sensor_lidar.translation().z() = 0.03618;
  if (const auto pose = values.transform("beam_to_lidar_transform"))
    metadata.beam_origin_m = pose->translation();
  if (const auto pose = values.transform("lidar_to_sensor_transform"))
    metadata.T_sensor_lidar = *pose;
  if (const auto pose = values.transform("imu_to_sensor_transform"))
    metadata.T_imu_sensor = pose->inverse();
  return metadata;
}

}  // namespace rvoxel::io
