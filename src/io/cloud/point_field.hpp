#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace rvoxel::io {

/// Numbered as in sensor_msgs/PointField, and as in PCL, which adds the 64-bit integers.
enum class FieldType : std::uint8_t {
  kInt8 = 1,
  kUint8,
  kInt16,
  kUint16,
  kInt32,
  kUint32,
  kFloat32,
  kFloat64,
  kInt64,
  kUint64,
};

inline bool is_floating(FieldType type) {
  return type == FieldType::kFloat32 || type == FieldType::kFloat64;
}

/// One value of each point of a packed cloud.
struct PointField {
  std::string name;
  std::size_t offset = 0;
  FieldType type = FieldType::kFloat32;
};

/// The points of a PCD or PLY file, one record after the other.
struct LoadedCloud {
  std::vector<PointField> fields;
  std::size_t point_step = 0;
  std::vector<std::uint8_t> data;
  std::string error;  ///< Why PCL could not read the file; empty after success.
};

}  // namespace rvoxel::io
