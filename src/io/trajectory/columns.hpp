#pragma once

#include <array>
#include <optional>
#include <vector>

#include "io/text/table_reader.hpp"

namespace rvoxel::io {

/// Where a table of poses keeps what.
struct PoseColumns {
  std::optional<std::size_t> time = std::nullopt;
  TimeUnit time_unit = TimeUnit::kSeconds;
  std::optional<std::size_t> extra_nanoseconds = std::nullopt;
  std::array<std::size_t, 3> position = {};
  /// Set where the position is a latitude, a longitude and a height: the degrees in the angles'
  /// unit.
  std::optional<double> degrees_per_unit = std::nullopt;
  /// NavSatFix's status, which is negative without a fix.
  std::optional<std::size_t> fix_status = std::nullopt;
  /// None; a quaternion's x, y, z, w; or a matrix's nine entries, row by row.
  std::vector<std::size_t> rotation = {};
  /// Where columns are told by their number alone, every row must have this many.
  std::optional<std::size_t> width = std::nullopt;
};

/// From the header's names, or else from the width of the current row. Throws InputError.
PoseColumns find_pose_columns(TableReader& table);

}  // namespace rvoxel::io
