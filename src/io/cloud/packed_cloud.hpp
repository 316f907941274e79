#pragma once

#include <filesystem>
#include <initializer_list>
#include <optional>
#include <rvoxel/core/scan.hpp>
#include <string_view>
#include <vector>

#include "io/cloud/point_field.hpp"
#include "io/text/numbers.hpp"

namespace rvoxel::io {

/// Points as records of any layout: a PointCloud2, a Livox CustomMsg, or a PCD or PLY file.
struct PackedCloud {
  std::vector<PointField> fields;
  std::size_t width = 0;
  std::size_t height = 1;
  std::size_t point_step = 0;
  std::size_t row_step = 0;
  bool big_endian = false;
  bool all_doubles = false;  ///< Parsed from text: stored so, whatever type the fields declare.
  std::string_view data;
  std::optional<TimeUnit> time_unit;  ///< Where the format fixes it.

  /// The field whose `name_key` is the first of `keys` that the cloud has, or null.
  const PointField* find(std::initializer_list<std::string_view> keys) const;

  /// "x, y, z, ring"
  std::string field_names() const;
};

/// Every point, with or without a return. Throws DamageError where the sizes contradict each other.
void unpack_points(const PackedCloud& cloud, std::vector<Point>& points);

/// One field of every point. Call `unpack_points` first: it checks the count.
void unpack_field(const PackedCloud& cloud, const PointField& field, std::vector<double>& values);

/// Throws InputError past kMaxScanPoints. The message names `file`, if there is one.
void check_point_count(std::uint64_t points, const std::filesystem::path& file = {});

inline bool has_return(const Point& p) {
  // A sum of finite squares may overflow, but no LiDAR sees that far.
  const float squared_range = p.x * p.x + p.y * p.y + p.z * p.z;
  return squared_range > 0 && squared_range < 1e30F;
}

}  // namespace rvoxel::io
