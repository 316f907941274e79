#include <fmt/format.h>

#include <algorithm>
#include <numbers>
#include <rvoxel/core/error.hpp>
#include <rvoxel/io/trajectory.hpp>

#include "core/so3.hpp"
#include "core/time.hpp"
#include "io/trajectory/columns.hpp"
#include "io/trajectory/fix_quality.hpp"
#include "io/trajectory/rounding.hpp"
#include "support/earth.hpp"

namespace rvoxel::io {
namespace {

/// Lets pass a rotation that was printed with two decimals.
constexpr double kRotationTolerance = 0.03;

bool is_rotation(const Eigen::Matrix3d& matrix) {
  return matrix.allFinite() && matrix.isUnitary(kRotationTolerance) && matrix.determinant() > 0;
}

/// Newton's iteration for the polar decomposition.
Eigen::Matrix3d nearest_rotation(Eigen::Matrix3d matrix) {
  for (int i = 0; i < 4; ++i) matrix = (matrix + matrix.inverse().transpose()).eval() / 2;
  return matrix;
}

double coordinate_m(TableReader& table, std::size_t column) {
  constexpr double kFarthestM = 1e9;
  const double value = table.number(column);
  if (std::abs(value) > kFarthestM) {
    table.refuse(fmt::format("the position in column {} is beyond {:g} m; check the columns' order",
                             column + 1, kFarthestM));
  }
  return value;
}

bool has_euler_angles(const PoseColumns& columns) {
  return columns.rotation_form == RotationForm::kEuler ||
         columns.rotation_form == RotationForm::kBoreas;
}

/// Nothing for position-only rows, which includes the quaternion 0 0 0 0.
std::optional<Eigen::Matrix3d> rotation_in_row(TableReader& table, const PoseColumns& columns) {
  std::array<double, 9> values = {};
  for (std::size_t i = 0; i < columns.rotation.size(); ++i) {
    values.at(i) = table.number(columns.rotation[i]);
  }
  if (has_euler_angles(columns)) {
    const Eigen::Vector3d rad =
        columns.radians_per_unit.value_or(1) * Eigen::Vector3d(values.data());
    if (rad.cwiseAbs().maxCoeff() > 1e6) table.refuse("holds no angles; check the columns' order");
    const Eigen::Matrix3d matrix =
        so3::exp({0, 0, rad.z()}) * so3::exp({0, rad.y(), 0}) * so3::exp({rad.x(), 0, 0});
    return columns.rotation_form == RotationForm::kBoreas ? Eigen::Matrix3d(matrix.transpose())
                                                          : matrix;
  }
  if (columns.rotation_form == RotationForm::kMatrix) {
    const Eigen::Matrix3d matrix = Eigen::Matrix3d(values.data()).transpose();
    if (!is_rotation(matrix)) {
      table.refuse("the row holds no rotation; KITTI's format is a 3×4 matrix [R t], row by row");
    }
    return nearest_rotation(matrix);
  }
  const Eigen::Quaterniond quaternion(values.data());
  if (quaternion.coeffs().isZero(0)) return std::nullopt;
  if (std::abs(quaternion.norm() - 1) > kRotationTolerance) {
    table.refuse(
        fmt::format("the quaternion has the length {:.4g}, not 1; check the columns' order",
                    quaternion.norm()));
  }
  return quaternion.normalized().toRotationMatrix();
}

/// The local level frame at the row's latitude, longitude and height. Nothing without a fix.
std::optional<Pose> place_in_row(TableReader& table, const PoseColumns& columns) {
  const double degrees = columns.degrees_per_unit.value_or(1);
  const Eigen::Vector3d place(degrees * table.any_number(columns.position[0]),
                              degrees * table.any_number(columns.position[1]),
                              table.any_number(columns.position[2]));
  if (!wgs84::is_fix(place) || (columns.fix_status && table.number(*columns.fix_status) < 0)) {
    if (columns.time) return std::nullopt;
    table.refuse("holds no fix, and without stamps it cannot be left out; add a column of times");
  }
  if (!wgs84::is_place(place[0], place[1])) {
    table.refuse(fmt::format(
        "the latitude {:g} and the longitude {:g} are no place on Earth; give decimal degrees, and "
        "check the columns' names",
        place[0], place[1]));
  }
  return wgs84::T_earth_local({place[0], place[1], coordinate_m(table, columns.position[2])});
}

/// Gathers the rows of a table of poses.
class PoseRows {
 public:
  explicit PoseRows(TableReader& table) : table_(table), columns_(find_pose_columns(table)) {
    trajectory_.has_times = columns_.time.has_value();
    if (!columns_.ignores_header) return;
    warn(
        fmt::format("the header names {} columns and the rows have {}, so it is passed over, and "
                    "the rows are read as {}",
                    table.headings().size(), table.row().size(),
                    table.row().size() == 8 ? "time x y z qx qy qz qw" : "matrices"));
  }

  void add_row() {
    if (columns_.width && table_.row().size() != *columns_.width) {
      table_.refuse(fmt::format("has {} columns, where the first row has {}; complete or remove it",
                                table_.row().size(), *columns_.width));
    }
    table_.require_usual_width();
    const std::optional<Pose> place = position_in_row();
    if (!place) {
      if (empty_rows_++ == 0) first_empty_line_ = table_.line().number;
      return;
    }
    StampedPose stamped{row_time_ns(), Pose(Eigen::Translation3d(place->translation()))};
    const std::optional<Eigen::Matrix3d> rotation = rotation_in_row(table_, columns_);
    if (rotation) stamped.pose.linear() = place->linear() * *rotation;
    if (trajectory_.poses.empty()) trajectory_.has_rotations = rotation.has_value();
    if (rotation.has_value() != trajectory_.has_rotations) {
      table_.refuse("only some rows have the quaternion 0 0 0 0; remove those, or zero them all");
    }
    if (!trajectory_.poses.empty() && stamped.time_ns <= trajectory_.poses.back().time_ns &&
        first_repeat_line_ == 0 && !are_equal(stamped, trajectory_.poses.back())) {
      first_repeat_line_ = table_.line().number;
    }
    trajectory_.poses.push_back(stamped);
    watch_row();
  }

  /// Rows that are wholly equal are one row. Recorders also swap a message now and then, or give
  /// two the same stamp; but many different poses with equal stamps are damage.
  Trajectory finish() {
    std::vector<StampedPose>& poses = trajectory_.poses;
    if (poses.empty()) {
      throw InputError(table_.path().string() +
                       ": no row holds a fix or a position; give another file");
    }
    drop_poor_fixes(qualities_, trajectory_);
    warn_of_rows();
    const auto is_earlier = [](const auto& a, const auto& b) { return a.time_ns < b.time_ns; };
    // Sorting takes half as much memory again.
    if (!std::is_sorted(poses.begin(), poses.end(), is_earlier))
      std::stable_sort(poses.begin(), poses.end(), is_earlier);
    poses.erase(std::unique(poses.begin(), poses.end(), are_equal), poses.end());
    const std::size_t rows = poses.size();
    const auto same_time = [](const auto& a, const auto& b) { return a.time_ns == b.time_ns; };
    poses.erase(std::unique(poses.begin(), poses.end(), same_time), poses.end());
    const std::size_t repeats = rows - poses.size();
    if (repeats > 1 + rows / 10) {
      refuse_line(table_.path(), first_repeat_line_,
                  fmt::format("repeats a time stamp, as {} of {} rows do; export the file again "
                              "with all the digits of its stamps",
                              repeats, rows));
    }
    return std::move(trajectory_);
  }

 private:
  static bool are_equal(const StampedPose& a, const StampedPose& b) {
    return a.time_ns == b.time_ns && a.pose.matrix() == b.pose.matrix();
  }

  void warn(const std::string& text) {
    trajectory_.warnings.push_back(table_.path().string() + ": " + text);
  }

  /// Gathers what only all rows together show.
  void watch_row() {
    const auto value = [&](std::size_t axis) { return table_.number(columns_.position.at(axis)); };
    if (columns_.degrees_per_unit) {
      // Along a meridian. Longitudes are rounded as finely as latitudes, or more so.
      constexpr double kMetresPerDegree = 111'195;
      rounding_.add({kMetresPerDegree * *columns_.degrees_per_unit * value(0), 0, 0});
      FixQuality& quality = qualities_.emplace_back();
      if (columns_.fix_status) quality.status = table_.number(*columns_.fix_status) < 2 ? 0 : 2;
      for (const std::size_t column : columns_.fix_variances) {
        quality.variance_m2 += table_.any_number(column);
      }
    } else {
      rounding_.add(trajectory_.poses.back().pose.translation());
    }
    if (!has_euler_angles(columns_) || columns_.radians_per_unit) return;
    for (const std::size_t column : columns_.rotation) {
      largest_angle_ = std::max(largest_angle_, std::abs(table_.number(column)));
    }
  }

  void warn_of_rows() {
    if (empty_rows_ > 0) {
      warn(fmt::format("rows left out because they hold {}: {}; the first is line {}",
                       columns_.degrees_per_unit ? "no fix or no altitude" : "NaN", empty_rows_,
                       first_empty_line_));
    }
    if (const std::optional<double> grid_m = rounding_.grid_m()) {
      warn(
          fmt::format("the positions are rounded to steps of {:.2g} m, which counts as error; "
                      "export them again with all their digits",
                      *grid_m));
    }
    if (largest_angle_ > 2 * std::numbers::pi + kRotationTolerance) {
      warn(
          "the angles exceed 2π and may be in degrees, so only the positions are read; state the "
          "unit in a header, as in yaw_deg or yaw_rad");
      trajectory_.has_rotations = false;
      for (StampedPose& stamped : trajectory_.poses) stamped.pose.linear().setIdentity();
    }
  }

  /// With the axes to which the row's rotation refers. Nothing for a row that is to be left out,
  /// which takes stamps: rows without them pair by their number.
  std::optional<Pose> position_in_row() {
    if (columns_.degrees_per_unit) return place_in_row(table_, columns_);
    const auto is_nan = [&](std::size_t column) { return std::isnan(table_.any_number(column)); };
    if (columns_.time && std::ranges::all_of(columns_.position, is_nan)) return std::nullopt;
    Pose place = Pose::Identity();
    for (int i = 0; i < 3; ++i)
      place.translation()[i] = coordinate_m(table_, columns_.position.at(i));
    return place;
  }

  TimeNs row_time_ns() {
    if (!columns_.time) return std::ssize(trajectory_.poses) * kNsPerSecond;
    TimeNs time_ns = table_.time_ns(*columns_.time, columns_.time_unit);
    if (columns_.extra_nanoseconds) {
      time_ns += table_.time_ns(*columns_.extra_nanoseconds, TimeUnit::kNanoseconds) % kNsPerSecond;
    }
    if (trajectory_.poses.empty()) return time_ns;
    const TimeNs back_ns = trajectory_.poses.back().time_ns - time_ns;
    if (back_ns > kNsPerSecond) {
      table_.refuse(
          fmt::format("the time jumps back by {:.3f} s; sort the rows, or if the file "
                      "holds two runs, keep one",
                      to_seconds(back_ns)));
    }
    return time_ns;
  }

  TableReader& table_;
  PoseColumns columns_;
  Trajectory trajectory_;
  std::size_t first_repeat_line_ = 0;
  std::size_t empty_rows_ = 0;
  std::size_t first_empty_line_ = 0;
  std::vector<FixQuality> qualities_;
  RoundingWatch rounding_;
  double largest_angle_ = 0;  ///< Of Euler angles without a stated unit.
};

/// "bag_time: 383s" gives 383 s. Nothing for another line.
std::optional<TimeNs> bag_time_ns(const TableReader& table) {
  std::string_view text = table.line().text;
  if (!name_key(text).starts_with("bagtime")) return std::nullopt;
  text.remove_prefix(std::min(text.find_first_of("0123456789"), text.size()));
  text = text.substr(0, text.find_last_of("0123456789") + 1);
  const std::optional<Stamp> stamp = parse_stamp(text, TimeUnit::kSeconds);
  if (!stamp) table.refuse("holds no duration; write it as in 'bag_time: 383s'");
  return stamp->time_ns;
}

bool begins_with_rotation(const TableReader& table) {
  const std::vector<Row> rows = table.first_rows();
  Eigen::Matrix3d matrix;
  for (std::size_t i = 0; i < 3; ++i) {
    if (i >= rows.size() || rows[i].size() != 3) return false;
    for (std::size_t j = 0; j < 3; ++j) matrix(i, j) = parse_number(rows[i][j]).value_or(0);
  }
  return is_rotation(matrix);
}

/// M3DGR's file: three rows of a rotation, a translation, and the recording's duration.
Trajectory read_start_to_end(TableReader& table) {
  Eigen::Matrix3d rotation;
  for (int i = 0; i < 3; ++i) {
    if (i > 0) table.next();
    for (int j = 0; j < 3; ++j) rotation(i, j) = table.number(j);
  }

  std::vector<double> translation;
  TimeNs duration_ns = 0;
  while (translation.size() <= 3 && table.next()) {
    if (const std::optional<TimeNs> stated_ns = bag_time_ns(table)) {
      duration_ns = *stated_ns;
      continue;
    }
    for (std::size_t i = 0; i < table.row().size(); ++i) {
      translation.push_back(coordinate_m(table, i));
    }
  }
  if (translation.size() != 3) {
    table.refuse("a start-to-end transform needs three numbers of translation after its rotation");
  }
  Pose T_first_last(nearest_rotation(rotation));
  T_first_last.translation() = Eigen::Vector3d(translation.data());
  return Trajectory{.poses = {{0, Pose::Identity()}, {duration_ns, T_first_last}},
                    .ends_only = true};
}

}  // namespace

Trajectory read_trajectory(const std::filesystem::path& path) {
  TableReader table(path);
  if (!table.next()) {
    throw InputError(path.string() +
                     ": holds no row of numbers; give poses as text, in TUM or KITTI format or as "
                     "CSV with named columns");
  }
  if (begins_with_rotation(table)) return read_start_to_end(table);
  PoseRows rows(table);
  rows.add_row();
  while (table.next()) rows.add_row();
  return rows.finish();
}

}  // namespace rvoxel::io
