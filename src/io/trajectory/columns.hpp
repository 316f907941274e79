#pragma once

#include <array>
#include <optional>
#include <vector>

#include "io/text/table_reader.hpp"

namespace rvoxel::io {

/// How the columns of a rotation are meant.
enum class RotationForm {
  kQuaternion,  ///< x, y, z, w
  kMatrix,      ///< Nine entries, row by row.
  kEuler,       ///< Roll, pitch and yaw, of Rz(yaw) · Ry(pitch) · Rx(roll).
  kBoreas,      ///< The same angles, of the inverse rotation.
};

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
  /// NavSatFix's variances to the east, to the north and up; or none.
  std::vector<std::size_t> fix_variances = {};
  std::vector<std::size_t> rotation = {};  ///< Empty without one.
  RotationForm rotation_form = RotationForm::kQuaternion;
  /// The radians in the unit of Euler angles, where the header states that.
  std::optional<double> radians_per_unit = std::nullopt;
  /// Where columns are told by their number alone, every row must have this many.
  std::optional<std::size_t> width = std::nullopt;
  bool ignores_header = false;  ///< True if it names a position, but does not fit the rows.
};

/// From the header's names, or else from the width of the current row. Throws InputError.
PoseColumns find_pose_columns(TableReader& table);

/// The same for a receiver's fixes, which must have times and may lack a height. Without a header,
/// degrees cannot be told from metres, so only TUM's format passes.
PoseColumns find_fix_columns(TableReader& table, bool& has_height);

}  // namespace rvoxel::io
