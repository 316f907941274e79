#pragma once

#include <cstdint>
#include <optional>
#include <rvoxel/core/types.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace rvoxel::io {

/// Where a profile keeps what in a pixel. A second return lies four bytes after the first.
struct OusterProfile {
  std::string_view name;
  std::size_t pixel_bytes = 0;
  int range_bits = 0;
  int range_unit_mm = 1;
  std::size_t reflectivity_at = 0;
  int returns = 1;

  bool is_legacy() const { return name == "LEGACY"; }
};

struct OusterBeam {
  double elevation_deg = 0;
  double azimuth_deg = 0;  ///< Clockwise from the encoder's.

  bool operator==(const OusterBeam&) const = default;
};

/// What the decoding needs of an Ouster's metadata.
struct OusterMetadata {
  std::string product;
  std::optional<std::uint64_t> serial_number;
  OusterProfile profile;
  bool has_safety_header = false;  ///< That of the profiles for functional safety (FuSa).
  std::size_t columns = 0;         ///< In a turn.
  std::size_t columns_per_packet = 0;
  double turns_per_second = 0;
  std::vector<OusterBeam> beams;
  Eigen::Vector3d beam_origin_m = Eigen::Vector3d::Zero();  ///< At the encoder's angle zero.
  Pose T_sensor_lidar = Pose::Identity();
  std::optional<Pose> T_imu_sensor;
};

/// From the JSON of any firmware or SDK. Throws an InputError that begins with `origin`.
OusterMetadata parse_ouster_metadata(std::string_view text, const std::string& origin);

}  // namespace rvoxel::io
