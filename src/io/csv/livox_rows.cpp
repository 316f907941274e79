#include "io/csv/livox_rows.hpp"

#include <fmt/core.h>

#include <cmath>

#include "io/cloud/packed_cloud.hpp"
#include "io/csv/imu_csv.hpp"
#include "io/csv/log_table.hpp"
#include "io/limits.hpp"

namespace rvoxel::io {
namespace {

constexpr int kLivoxImuType = 6;

std::size_t returns_per_shot(int data_type) {
  if (data_type == 4 || data_type == 5) return 2;
  return data_type == 7 || data_type == 8 ? 3 : 1;
}

/// Viewer 2 puts one below the header: half as wide as a row, with a serial number in it.
bool is_device_record(const TableReader& table) {
  std::size_t filled = 0;
  bool has_serial = false;
  for (std::size_t i = 0; i < table.row().size(); ++i) {
    const std::string_view cell = table.row()[i];
    if (cell.empty()) continue;
    ++filled;
    has_serial = has_serial || (!parse_number(cell) && !to_lower(cell).starts_with("0x"));
  }
  return has_serial && 3 * filled < 2 * table.headings().size();
}

LivoxColumns find_livox_columns(const TableReader& table) {
  const std::optional<std::size_t> time = table.column({"timestamp", "timestampns", "time"});
  const std::optional<std::size_t> x = table.column({"x"});
  const std::optional<std::size_t> y = table.column({"y"});
  const std::optional<std::size_t> z = table.column({"z"});
  if (time && x && y && z) {
    return {*time,
            *x,
            *y,
            *z,
            table.column({"reflectivity", "intensity"}),
            table.column({"datatype"}),
            table.column({"slotid"}),
            table.column({"lidarindex"})};
  }
  const std::string name = table.path().string();
  if (find_imu_columns(table)) {
    throw InputError(name + ": holds IMU samples; give the points' file, and this one with --imu");
  }
  const char* missing = !time ? "Timestamp" : !x ? "X" : !y ? "Y" : "Z";
  throw InputError(fmt::format(
      "{}: is not a recording that rvoxel reads: it is text, but no header names a column '{}'; "
      "give a Livox CSV (Timestamp, X, Y, Z), a ROS bag, an MCAP file or a folder of scans",
      name, missing));
}

}  // namespace

LivoxRows::LivoxRows(const std::filesystem::path& path, Findings& findings)
    : table_(path), columns_(find_livox_columns(table_)), findings_(findings) {
  advance();
  if (is_device_record(table_)) advance();
  // Viewer writes nanoseconds; other tools write seconds with a fraction.
  const double stamp = parse_number(cell(columns_.time)).value_or(0);
  const TimeUnit likely = stamp == std::floor(stamp) ? TimeUnit::kNanoseconds : TimeUnit::kSeconds;
  time_unit_ = time_unit_in_name(table_.headings()[columns_.time]).value_or(likely);
}

void LivoxRows::advance() {
  on_row_ = table_.next();
  bytes_read_ += table_.line().text.size() + 1;
}

std::string_view LivoxRows::cell(std::optional<std::size_t> column) const {
  return column ? table_.row()[*column] : std::string_view();
}

TimeNs LivoxRows::time_ns() {
  return table_.time_ns(columns_.time, time_unit_);
}

int LivoxRows::data_type() {
  const std::string_view text = cell(columns_.data_type);
  if (text.size() == 1) return text[0] - '0';
  const double type = parse_number(text).value_or(0);
  return type >= 0 && type < 10 ? static_cast<int>(type) : 0;
}

bool LivoxRows::is_first_lidar() {
  const std::string lidar = fmt::format("{}/{}", cell(columns_.slot), cell(columns_.lidar));
  if (!first_lidar_) first_lidar_ = lidar;
  return lidar == *first_lidar_;
}

bool LivoxRows::next_packet(LivoxPacket& packet) {
  packet.points.clear();
  while (on_row_ && packet.points.empty()) {
    try {
      read_packet(packet);
    } catch (const InputError&) {
      forgive_if_cut_short(table_, findings_);
      on_row_ = false;
    }
  }
  return !packet.points.empty();
}

void LivoxRows::read_packet(LivoxPacket& packet) {
  const int type = data_type();
  if (type == kLivoxImuType) return advance();
  if (usual_cells_ == 0) usual_cells_ = table_.row().size();
  check_row_width(table_, usual_cells_);
  packet.time_ns = time_ns();
  packet.returns_per_shot = returns_per_shot(type);
  if (!is_first_lidar()) {
    findings_.count("rows left out because they are of another LiDAR than the first row",
                    fmt::format("is line {}", table_.line().number));
    return advance();
  }

  const std::string stamp(cell(columns_.time));
  const auto value = [&](std::size_t column) {
    return static_cast<float>(table_.any_number(column));
  };
  do {
    check_row_width(table_, usual_cells_);
    packet.points.push_back({value(columns_.x), value(columns_.y), value(columns_.z),
                             columns_.reflectivity ? value(*columns_.reflectivity) : 0});
    if (packet.points.size() > kMaxScanPoints) {
      check_point_count(packet.points.size(), table_.path().string());
    }
    advance();
  } while (on_row_ && data_type() == type &&
           (cell(columns_.time) == stamp || time_ns() == packet.time_ns));
}

bool LivoxRows::next_imu_row(std::size_t most_rows) {
  if (imu_row_taken_) advance();
  for (std::size_t i = 0; on_row_ && i < most_rows; ++i, advance()) {
    imu_row_taken_ = data_type() == kLivoxImuType && is_first_lidar();
    if (imu_row_taken_) return true;
  }
  return false;
}

}  // namespace rvoxel::io
