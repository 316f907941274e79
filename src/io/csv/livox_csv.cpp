#include "io/csv/livox_csv.hpp"

#include <fmt/format.h>

#include <cmath>
#include <limits>

#include "io/csv/imu_csv.hpp"
#include "io/csv/livox_scans.hpp"
#include "io/csv/log_table.hpp"

namespace rvoxel::io {
namespace {

/// A pass of its own over the file, so that no point has to wait in memory for an IMU row.
class LivoxImu : public ImuStream {
 public:
  LivoxImu(const std::filesystem::path& path, ImuColumns columns, Findings& findings)
      : rows_(path, {}, findings), columns_(columns), findings_(findings) {}

  bool next(ImuSample& sample) override {
    if (!rows_.next_imu_row(std::numeric_limits<std::size_t>::max())) return false;
    try {
      sample = columns_.read(rows_.table());
      sample.time_ns = rows_.time_ns();
      return true;
    } catch (const InputError&) {
      forgive_if_cut_short(rows_.table(), findings_);
      return false;
    }
  }

 private:
  LivoxRows rows_;
  ImuColumns columns_;
  Findings& findings_;
};

bool holds_gravity(const Row& row, const std::array<std::size_t, 3>& columns) {
  const auto value = [&](std::size_t axis) { return parse_number(row[columns[axis]]).value_or(0); };
  const double size = std::hypot(value(0), value(1), value(2));
  return size > 0.5 && size < 20;
}

/// Without columns of their own, the rates stand in X, Y, Z, and the accelerations in Ori_x, Ori_y,
/// Ori_z or straight after Z.
std::optional<ImuColumns> imu_columns_of_row(LivoxRows& rows) {
  const TableReader& table = rows.table();
  if (const std::optional<ImuColumns> named = find_imu_columns(table)) return named;
  const LivoxColumns& point = rows.columns();
  const auto original = [&](std::string_view key) {
    return table.column({key}).value_or(table.row().size());
  };
  const std::array in_original = {original("orix"), original("oriy"), original("oriz")};
  const std::array after_z = {point.z + 1, point.z + 2, point.z + 3};
  // Ori_x is the third cell after Z, so only Ori_y and Ori_z tell the two layouts apart.
  const auto is_used = [&](std::size_t column) {
    return parse_number(table.row()[column]).value_or(0) != 0;
  };
  const auto& acceleration =
      is_used(in_original[1]) || is_used(in_original[2]) ? in_original : after_z;
  if (!holds_gravity(table.row(), acceleration)) return std::nullopt;
  return ImuColumns{{point.x, point.y, point.z}, acceleration};
}

ImuChannel open_imu_rows(const std::filesystem::path& path, Findings& findings) {
  // A tenth of a second of an Avia, in which its IMU sends twenty samples.
  constexpr std::size_t kRowsToSearch = 25'000;
  LivoxRows rows(path, {}, findings);
  if (!rows.next_imu_row(kRowsToSearch)) {
    findings.note("IMU: no rows of it in the file; give its samples with --imu FILE");
    return {};
  }
  if (const std::optional<ImuColumns> columns = imu_columns_of_row(rows)) {
    return {std::make_unique<LivoxImu>(path, *columns, findings), "rows of " + path.string()};
  }
  findings.warn(fmt::format(
      "{}, line {}: the IMU rows (data type 6) hold no acceleration, so the IMU is not used; give "
      "its samples with --imu FILE",
      path.string(), rows.table().line().number));
  return {};
}

}  // namespace

Recording open_livox_csv(const std::filesystem::path& path, const InputOptions& options,
                         Findings& findings) {
  findings.info().format = "Livox CSV";
  Recording recording = {std::make_unique<LivoxScans>(path, options, findings)};
  if (options.use_imu && options.imu_file.empty()) recording.imu = open_imu_rows(path, findings);
  return recording;
}

}  // namespace rvoxel::io
