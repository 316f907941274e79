#include "io/trajectory/columns.hpp"

#include <fmt/format.h>

#include <algorithm>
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
  const std::optional<std::size_t> time = table.column(
      {"timestamp",   "time",         "stamp",       "t",      "timestampns", "timens", "tns",
       "timestampus", "timeus",       "timestampms", "timems", "timestamps",  "times",  "ts",
       "timesec",     "timestampsec", "sec",         "secs",   "gpstime",     "utime"});
  // The header's stamp is the sensor's time and `%time` the recorder's; but some nodes set none.
  const bool unset =
      stamp && time && table.number(*stamp) == 0 && time_unit_of_unix_stamp(table.number(*time));
  return stamp && !unset ? stamp : time;
}

std::vector<std::size_t> latitude_longitude_columns(const TableReader& table) {
  const auto latitude = table.column({"latitude", "lat", "fieldlatitude", "latitudedeg", "latdeg",
                                      "latituderad", "latrad", "gpslat", "gpslatitude"});
  const auto longitude =
      table.column({"longitude", "lon", "long", "lng", "fieldlongitude", "longitudedeg", "londeg",
                    "longituderad", "lonrad", "gpslon", "gpslongitude"});
  if (!latitude || !longitude) return {};
  return {*latitude, *longitude};
}

std::optional<std::size_t> height_column(const TableReader& table) {
  for (const char* key : {"altitude", "alt", "height", "fieldaltitude", "ellipsoidheight",
                          "elevation", "gpsalt", "gpsaltitude", "h", "z"}) {
    if (const auto height = axis_column(table, key)) return height;
  }
  return std::nullopt;
}

/// The columns of latitude, longitude and height, or none.
std::vector<std::size_t> geodetic_columns(const TableReader& table) {
  std::vector<std::size_t> columns = latitude_longitude_columns(table);
  if (columns.empty()) return columns;
  if (const auto height = height_column(table)) return {columns[0], columns[1], *height};
  table.refuse(
      "the header names a latitude and a longitude but no height; add a column 'altitude'");
}

/// The columns of easting, northing and height, or none.
std::vector<std::size_t> grid_columns(const TableReader& table) {
  const auto easting = axis_column(table, "easting");
  const auto northing = axis_column(table, "northing");
  const auto height = height_column(table);
  if (!easting || !northing || !height) return {};
  return {*easting, *northing, *height};
}

std::optional<double> stated_radians_per_unit(const TableReader& table, std::size_t column) {
  const std::string heading = to_lower(table.headings()[column]);
  for (const std::string_view degrees : {"deg", "°"}) {
    if (heading.find(degrees) != std::string::npos) return kRadPerDeg;
  }
  return heading.find("rad") != std::string::npos ? std::optional(1.0) : std::nullopt;
}

void add_euler_angles(const TableReader& table, RotationForm form, PoseColumns& columns) {
  std::vector<std::size_t> angles;
  for (const std::string name :
       {"roll", "pitch", form == RotationForm::kBoreas ? "heading" : "yaw"}) {
    const auto column = table.column({name, name + "rad", name + "deg"});
    if (!column) return;
    angles.push_back(*column);
  }
  columns.rotation = angles;
  columns.rotation_form = form;
  columns.radians_per_unit = stated_radians_per_unit(table, angles.back());
}

void add_fix_columns(const TableReader& table, PoseColumns& columns) {
  const bool radians = stated_radians_per_unit(table, columns.position[0]) == 1.0;
  columns.degrees_per_unit = radians ? 1 / kRadPerDeg : 1;
  columns.fix_status = table.column({"fieldstatusstatus", "statusstatus"});
  for (const char entry : {'0', '4', '8'}) {
    const std::string key = std::string("positioncovariance") + entry;
    if (const auto column = table.column({"field" + key, key})) {
      columns.fix_variances.push_back(*column);
    }
  }
}

// Beside places on Earth, Euler angles follow one of many conventions. Only Boreas's is known.
std::optional<PoseColumns> named_position(const TableReader& table) {
  const auto placed = [&](const std::vector<std::size_t>& position) {
    for (const std::size_t column : position) table.require_metres(column);
    return PoseColumns{.position = {position[0], position[1], position[2]},
                       .rotation = axis_columns(table, kQuaternionStems, "xyzw")};
  };
  std::optional<PoseColumns> columns;
  const std::vector<std::size_t> grid = grid_columns(table);
  if (const auto xyz = axis_columns(table, kPositionStems, "xyz"); !xyz.empty()) {
    columns = placed(xyz);
    if (columns->rotation.empty()) add_euler_angles(table, RotationForm::kEuler, *columns);
  } else if (!grid.empty() && table.column({"gpstime"}) && table.column({"veleast"})) {
    add_euler_angles(table, RotationForm::kBoreas, columns.emplace(placed(grid)));
  } else if (const auto geodetic = geodetic_columns(table); !geodetic.empty()) {
    add_fix_columns(table, columns.emplace(placed(geodetic)));
  } else if (!grid.empty()) {
    columns = placed(grid);
  }
  return columns;
}

PoseColumns with_named_time(TableReader& table, PoseColumns columns) {
  columns.time = time_column(table);
  columns.extra_nanoseconds = table.column({"nsec", "nsecs", "nanosec"});
  if (!columns.time && table.row().size() > columns.position.size() + columns.rotation.size()) {
    table.refuse("the header names no column of times; call it 'timestamp'");
  }
  return columns;
}

PoseColumns matrix_columns(std::size_t first) {
  PoseColumns columns{.position = {first + 3, first + 7, first + 11},
                      .rotation_form = RotationForm::kMatrix};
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
  // Seven columns could as well be a position and a quaternion, but for NCLT's kind of stamp.
  if (table.row().size() == 7 &&
      time_unit_of_unix_stamp(table.number(0)) == TimeUnit::kMicroseconds) {
    return {.time = 0,
            .position = {1, 2, 3},
            .rotation = {4, 5, 6},
            .rotation_form = RotationForm::kEuler};
  }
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
          "12, or a header that names the columns so, or as time x y z roll pitch yaw",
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
  if (column < table.headings().size() && (column == 0 || table.header_fits_rows())) {
    if (const auto unit = time_unit_in_name(table.headings()[column])) return *unit;
  }
  const bool from_rostopic = table.column({"fieldheaderstamp"}).has_value();
  return time_unit_of_unix_stamp(table.number(column))
      .value_or(from_rostopic ? TimeUnit::kNanoseconds : TimeUnit::kSeconds);
}

}  // namespace

PoseColumns find_fix_columns(TableReader& table, bool& has_height) {
  const std::vector<std::size_t> angles = latitude_longitude_columns(table);
  std::vector<std::size_t> level = angles;
  for (const auto& [x, y] : {std::pair{"easting", "northing"}, {"east", "north"}, {"x", "y"}}) {
    const std::array found = {axis_column(table, x), axis_column(table, y)};
    if (level.empty() && found[0] && found[1]) level = {*found[0], *found[1]};
  }
  PoseColumns columns;
  has_height = true;
  if (!level.empty()) {
    table.require_header_to_fit_rows();
    const auto height = height_column(table) ? height_column(table) : axis_column(table, "up");
    has_height = height.has_value();
    columns = with_named_time(table, {.position = {level[0], level[1], height.value_or(level[1])}});
    for (const std::size_t column : columns.position) table.require_metres(column);
    if (!angles.empty()) add_fix_columns(table, columns);
    if (columns.time) columns.time_unit = unit_of_times(table, *columns.time);
  } else if (!axis_columns(table, kPositionStems, "xyz").empty() || table.row().size() == 8) {
    columns = find_pose_columns(table);
  }
  if (columns.time) return columns;
  table.refuse(
      "the columns of these fixes cannot be told; add a header such as "
      "time,latitude,longitude,altitude or time,x,y,z");
}

PoseColumns find_pose_columns(TableReader& table) {
  // A header with r11 stands above a matrix, in KITTI's order.
  const std::optional<PoseColumns> named =
      table.column({"r11"}) ? std::nullopt : named_position(table);
  // Of the formats without a header, only these prove themselves, by holding a rotation.
  constexpr std::size_t kSelfEvidentWidths[] = {8, 12, 13, 16};
  if (named && (named->degrees_per_unit ||
                std::ranges::count(kSelfEvidentWidths, table.row().size()) == 0)) {
    table.require_header_to_fit_rows();
  }
  PoseColumns columns;
  if (named && table.header_fits_rows()) {
    columns = with_named_time(table, *named);
  } else {
    columns = counted_columns(table);
    require_quaternion_as_named(table, columns);
    columns.width = table.row().size();
    columns.ignores_header = named.has_value();
  }
  if (columns.time) columns.time_unit = unit_of_times(table, *columns.time);
  return columns;
}

}  // namespace rvoxel::io
