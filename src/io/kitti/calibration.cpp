#include "io/kitti/calibration.hpp"

#include <fmt/format.h>

#include <rvoxel/core/error.hpp>
#include <vector>

#include "io/text/line_reader.hpp"
#include "io/text/numbers.hpp"
#include "io/text/row.hpp"

namespace rvoxel::io {
namespace {

using RowMajor3x4 = Eigen::Matrix<double, 3, 4, Eigen::RowMajor>;
using RowMajor3x3 = Eigen::Matrix<double, 3, 3, Eigen::RowMajor>;

/// What follows "KEY:" on a line, whatever the letter case, quotes and delimiter.
std::optional<std::string_view> after_key(std::string_view line, std::string_view key) {
  line.remove_prefix(std::min(line.find_first_not_of("\" \t"), line.size()));
  const std::size_t end = line.find_first_of(":\" \t,;=");
  if (end == std::string_view::npos || to_lower(line.substr(0, end)) != to_lower(key)) return {};
  std::size_t rest = std::min(line.find_first_not_of(":\" \t,;=", end), line.size());
  if (rest < line.size() && line[rest - 1] == '"') --rest;
  return line.substr(rest);
}

std::vector<double> read_entry(const std::filesystem::path& path, std::string_view key,
                               std::size_t count, std::string_view fix) {
  LineReader lines(path);
  for (Line line; lines.next(line);) {
    const std::optional<std::string_view> rest = after_key(line.text, key);
    if (!rest) continue;
    const Row row = split_numbers(*rest);
    std::vector<double> numbers;
    for (std::size_t i = 0; i < row.size(); ++i) {
      const std::optional<double> number = parse_number(row[i]);
      if (!number || !std::isfinite(*number)) {
        refuse_line(path, line.number,
                    fmt::format("'{}' in {} is not a number; {}", printable(row[i]), key, fix));
      }
      numbers.push_back(*number);
    }
    if (numbers.size() == count) return numbers;
    refuse_line(path, line.number,
                fmt::format("{} has {} numbers instead of {}; {}", key, row.size(), count, fix));
  }
  throw InputError(
      fmt::format("{}: has no line '{}:', the LiDAR's calibration; {}", path.string(), key, fix));
}

/// The files hold seven digits, so their rotations are orthonormal only to that precision.
Pose rigid_transform(const Eigen::Matrix3d& rotation, const Eigen::Vector3d& translation,
                     const std::filesystem::path& path, std::string_view fix) {
  if (!rotation.isUnitary(1e-3) || rotation.determinant() < 0) {
    throw InputError(fmt::format("{}: the LiDAR's calibration is not a rigid transform; {}",
                                 path.string(), fix));
  }
  return Eigen::Translation3d(translation) * Eigen::Quaterniond(rotation).normalized();
}

}  // namespace

Pose read_kitti_calibration(const std::filesystem::path& path) {
  constexpr std::string_view kFix =
      "use calib.txt from KITTI's data_odometry_calib.zip (the one in the image downloads has no "
      "Tr)";
  const RowMajor3x4 matrix(read_entry(path, "Tr", 12, kFix).data());
  return rigid_transform(matrix.leftCols<3>(), matrix.col(3), path, kFix);
}

Pose read_kitti_imu_calibration(const std::filesystem::path& path) {
  constexpr std::string_view kFix = "use the file from KITTI's calibration archive for that day";
  const RowMajor3x3 rotation(read_entry(path, "R", 9, kFix).data());
  const Eigen::Vector3d translation(read_entry(path, "T", 3, kFix).data());
  return rigid_transform(rotation, translation, path, kFix).inverse();
}

}  // namespace rvoxel::io
