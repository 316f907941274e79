#include "io/trajectory/columns.hpp"

#include <fmt/format.h>

#include <span>

#include "core/so3.hpp"

namespace rvoxel::io {
namespace {

/// What stands before the axis in a `name_key`: "tx", "p_RS_R_x [m]", "field.pose.position.x".
constexpr auto kPositionStems = std::to_array<std::string_view>(
    {"fieldposeposeposition", "fieldposeposition", "fieldtransformtranslation", "fieldpoint",
     "poseposeposition", "poseposition", "position", "translation", "prsr", "pos", "p", "t", ""});
constexpr auto kQuaternionStems = std::to_array<std::string_view>(
    {"fieldposeposeorientation", "fieldposeorientation", "fieldtransformrotation",
     "poseposeorientation", "poseorientation", "orientation", "rotation", "quaternion", "quat",
     "qrs", "q"});

/// The unit may be part of the name, as in "x_m".
std::optional<std::size_t> axis_column(const TableReader& table, const std::string& key) {
  if (const auto column = table.column({key, key + "m"})) return column;
  for (const std::string_view unit : kOtherUnitsOfLength) {
    if (const auto column = table.column({key + std::string(unit)})) return column;
  }
  return std::nullopt;
}

/// The columns of the first stem that the header has for all `axes`.
std::vector<std::size_t> axis_columns(const TableReader& table,
                                      std::span<const std::string_view> stems,
                                      std::string_view axes) {
  for (const std::string_view stem : stems) {
    std::vector<std::size_t> columns;
    for (const char axis : axes) {
      if (const auto column = axis_column(table, std::string(stem) + axis))
        columns.push_back(*column);
    }
    if (columns.size() == axes.size()) return columns;
    if (columns.size() + 1 == axes.size()) {
      table.refuse(fmt::format("the header names only {} of the {} columns of '{}'; add the other",
                               columns.size(), axes.size(),
                               printable(table.headings()[columns[0]])));
    }
  }
  return {};
}

std::optional<std::size_t> time_column(TableReader& table) {
  const std::optional<std::size_t> stamp = table.column({"fieldheaderstamp", "headerstamp"});
  const std::optional<std::size_t> time =
      table.column({"timestamp", "time", "stamp", "t", "timestampns", "timens", "tns",
                    "timestampus", "timeus", "timestampms", "timems", "timestamps", "times", "ts",
                    "timesec", "timestampsec", "sec", "secs"});
  // The header's stamp is the sensor's time and `%time` the recorder's; but some nodes set none.
  const bool unset =
      stamp && time && table.number(*stamp) == 0 && time_unit_of_unix_stamp(table.number(*time));
  return stamp && !unset ? stamp : time;
}

/// The columns of latitude, longitude and height, or none.
std::vector<std::size_t> geodetic_columns(const TableReader& table) {
  const auto latitude = table.column({"latitude", "lat", "fieldlatitude", "latitudedeg", "latdeg",
                                      "latituderad", "latrad", "gpslat", "gpslatitude"});
  const auto longitude =
      table.column({"longitude", "lon", "long", "lng", "fieldlongitude", "longitudedeg", "londeg",
                    "longituderad", "lonrad", "gpslon", "gpslongitude"});
  if (!latitude || !longitude) return {};
  for (const char* key : {"altitude", "alt", "height", "fieldaltitude", "ellipsoidheight",
                          "elevation", "gpsalt", "gpsaltitude", "h", "z"}) {
    if (const auto height = axis_column(table, key)) return {*latitude, *longitude, *height};
  }
  table.refuse(
      "the header names a latitude and a longitude but no height; add a column 'altitude'");
}

std::optional<PoseColumns> named_columns(TableReader& table) {
  if (table.column({"r11"})) return std::nullopt;  // A matrix, in KITTI's order.
  std::vector<std::size_t> position = axis_columns(table, kPositionStems, "xyz");
  const bool geodetic = position.empty();
  if (geodetic) position = geodetic_columns(table);
  if (position.empty()) return std::nullopt;
  for (const std::size_t column : position) table.require_metres(column);
  PoseColumns columns{.time = time_column(table),
                      .extra_nanoseconds = table.column({"nsec", "nsecs", "nanosec"}),
                      .position = {position[0], position[1], position[2]},
                      .rotation = axis_columns(table, kQuaternionStems, "xyzw")};
  if (geodetic) {
    const bool radians = to_lower(table.headings()[position[0]]).find("rad") != std::string::npos;
    columns.degrees_per_unit = radians ? 1 / kRadPerDeg : 1;
    columns.fix_status = table.column({"fieldstatusstatus", "statusstatus"});
  }
  if (!columns.time && table.row().size() > position.size() + columns.rotation.size()) {
    table.refuse("the header names no column of times; call it 'timestamp'");
  }
  return columns;
}

PoseColumns matrix_columns(std::size_t first) {
  PoseColumns columns{.position = {first + 3, first + 7, first + 11}};
  if (first > 0) columns.time = 0;
  for (std::size_t i = 0; i < 9; ++i) columns.rotation.push_back(first + i / 3 * 4 + i % 3);
  return columns;
}

PoseColumns tum_columns(TableReader& table) {
  const bool like_euroc = time_unit_of_unix_stamp(table.number(0)) == TimeUnit::kNanoseconds &&
                          Row(table.line().text, ',').size() == table.row().size();
  if (like_euroc) {
    table.refuse(
        "this may be EuRoC's order, with qw first, or TUM's, with qw last; add a header such as "
        "timestamp,x,y,z,qw,qx,qy,qz");
  }
  return {.time = 0, .position = {1, 2, 3}, .rotation = {4, 5, 6, 7}};
}

PoseColumns counted_columns(TableReader& table) {
  switch (table.row().size()) {
    case 3:
      return {.position = {0, 1, 2}};
    case 4:
      return {.time = 0, .position = {1, 2, 3}};
    case 8:
      return tum_columns(table);
    case 12:
    case 16:
      return matrix_columns(0);
    case 13:
      return matrix_columns(1);
    case 17:  // EuRoC, with velocity and biases.
      return {.time = 0, .position = {1, 2, 3}, .rotation = {5, 6, 7, 4}};
    default:
      table.refuse(fmt::format(
          "{} columns are no known format of poses; give TUM's 8 (time x y z qx qy qz qw), KITTI's "
          "12, or a header that names the columns so",
          table.row().size()));
  }
}

/// Columns are known by their place only where the header does not say otherwise.
void require_quaternion_as_named(const TableReader& table, const PoseColumns& counted) {
  const std::vector<std::size_t> named = axis_columns(table, kQuaternionStems, "xyzw");
  if (named.empty() || named == counted.rotation) return;
  table.refuse("the header names a quaternion but no position; call its columns x, y and z");
}

TimeUnit unit_of_times(TableReader& table, std::size_t column) {
  if (column < table.headings().size()) {
    if (const auto unit = time_unit_in_name(table.headings()[column])) return *unit;
  }
  const bool from_rostopic = table.column({"fieldheaderstamp"}).has_value();
  return time_unit_of_unix_stamp(table.number(column))
      .value_or(from_rostopic ? TimeUnit::kNanoseconds : TimeUnit::kSeconds);
}

}  // namespace

PoseColumns find_pose_columns(TableReader& table) {
  std::optional<PoseColumns> columns = named_columns(table);
  if (!columns) {
    columns = counted_columns(table);
    require_quaternion_as_named(table, *columns);
    columns->width = table.row().size();
  }
  if (columns->time) columns->time_unit = unit_of_times(table, *columns->time);
  return *columns;
}

}  // namespace rvoxel::io
