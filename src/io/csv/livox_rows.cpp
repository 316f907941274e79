#include "io/csv/livox_rows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "core/time.hpp"
#include "io/cloud/livox_tag.hpp"
#include "io/cloud/packed_cloud.hpp"
#include "io/csv/imu_csv.hpp"
#include "io/csv/log_table.hpp"

namespace rvoxel::io {
namespace {

constexpr int kLivoxImuType = 6;
constexpr int kPpsTimeType = 4;

std::size_t returns_per_shot(int data_type) {
  if (data_type == 4 || data_type == 5) return 2;
  return data_type == 7 || data_type == 8 ? 3 : 1;
}

bool is_serial_number(std::string_view cell) {
  return cell.size() >= 10 && name_key(cell).size() == cell.size() && !parse_number(cell) &&
         !to_lower(cell).starts_with("0x");
}

/// Viewer 2's header ends in one, such as "v1.1".
bool is_version_tag(const std::string& heading) {
  return heading.size() > 1 && to_lower(heading)[0] == 'v' && is_digit(heading[1]);
}

/// Viewer 2 puts one below the header: half as wide as a row, and begun by a serial number.
bool is_device_record(const TableReader& table) {
  std::size_t filled = 0;
  bool of_viewer2 = std::ranges::any_of(table.headings(), is_version_tag);
  for (std::size_t i = 0; i < table.row().size(); ++i) {
    if (!table.row()[i].empty()) ++filled;
    of_viewer2 = of_viewer2 || is_serial_number(table.row()[i]);
  }
  return of_viewer2 && 3 * filled < 2 * table.headings().size();
}

/// Viewer writes nanoseconds; other tools write seconds, of which the first may be a whole one.
TimeUnit livox_time_unit(const TableReader& table, std::size_t column) {
  if (const auto named = time_unit_in_name(table.headings()[column])) return *named;
  const bool in_seconds = std::ranges::any_of(table.first_rows(), [&](const Row& row) {
    const std::optional<Stamp> stamp = parse_stamp(row[column], TimeUnit::kSeconds);
    const bool is_whole_row = row.size() >= table.row().size();  // And so no device record.
    return is_whole_row && stamp && stamp->time_ns % kNsPerSecond != 0;
  });
  return in_seconds ? TimeUnit::kSeconds : TimeUnit::kNanoseconds;
}

LivoxColumns find_livox_columns(const TableReader& table) {
  const std::optional<std::size_t> time = table.column({"timestamp", "timestampns", "time"});
  const std::optional<std::size_t> x = table.column({"x"});
  const std::optional<std::size_t> y = table.column({"y"});
  const std::optional<std::size_t> z = table.column({"z"});
  if (time && x && y && z) {
    for (const std::size_t axis : {*x, *y, *z}) table.require_metres(axis);
    return {*time,
            *x,
            *y,
            *z,
            table.column({"reflectivity", "intensity"}),
            table.column({"datatype"}),
            table.column({"slotid"}),
            table.column({"lidarindex"}),
            table.column({"tag"}),
            table.column({"timestamptype"})};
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

LivoxRows::LivoxRows(const std::filesystem::path& path, const InputOptions& options,
                     Findings& findings)
    : table_(path),
      columns_(find_livox_columns(table_)),
      findings_(findings),
      keep_later_returns_(options.keep_later_returns) {
  advance();
  if (is_device_record(table_)) advance();
  first_slot_ = cell(columns_.slot);
  first_lidar_ = cell(columns_.lidar);
  time_unit_ = livox_time_unit(table_, columns_.time);
  last_pps_ns_.reset();  // The unit was not known until here.
  count_pps_seconds();
}

void LivoxRows::advance() {
  on_row_ = table_.next();
  bytes_read_ += table_.line().text.size() + 1;
  count_pps_seconds();
}

bool LivoxRows::has_pps_stamp() const {
  const std::string_view type = cell(columns_.time_type);
  return !type.empty() && type.front() != '0' && parse_number(type) == kPpsTimeType;
}

// Every row counts, so that the pass for the points and the pass for the IMU agree. A row may be
// a little older than the one before it, even across a pulse.
void LivoxRows::count_pps_seconds() {
  constexpr TimeNs kOldestNs = kNsPerSecond / 10;
  if (!on_row_ || !has_pps_stamp()) return;
  const std::optional<Stamp> stamp = parse_stamp(cell(columns_.time), time_unit_);
  if (!stamp) return;  // `time_ns` will refuse it.
  if (!last_pps_ns_) {
    findings_.note("stamps: they restart at each PPS pulse, so the seconds are counted from 0");
  }
  const TimeNs earliest_ns = last_pps_ns_.value_or(stamp->time_ns) - kOldestNs;
  const TimeNs phase_ns =
      ((stamp->time_ns - earliest_ns) % kNsPerSecond + kNsPerSecond) % kNsPerSecond;
  last_pps_ns_ = earliest_ns + phase_ns;
  pps_seconds_ns_ = *last_pps_ns_ - stamp->time_ns;
}

std::string_view LivoxRows::cell(std::optional<std::size_t> column) const {
  return column ? table_.row()[*column] : std::string_view();
}

TimeNs LivoxRows::time_ns() {
  return table_.time_ns(columns_.time, time_unit_) + (has_pps_stamp() ? pps_seconds_ns_ : 0);
}

/// A later return keeps its place in the packet, as a point without a return.
Point LivoxRows::point() {
  const auto value = [&](std::size_t column) {
    return static_cast<float>(table_.any_number(column));
  };
  const Point point = {value(columns_.x), value(columns_.y), value(columns_.z),
                       columns_.reflectivity ? value(*columns_.reflectivity) : 0};
  if (keep_later_returns_ || cell(columns_.tag).empty() || !is_later_return(value(*columns_.tag))) {
    return point;
  }
  if (!std::exchange(noted_later_returns_, true)) note_later_returns(findings_);
  return {};
}

int LivoxRows::data_type() const {
  const std::string_view text = cell(columns_.data_type);
  if (text.size() == 1) return text[0] - '0';
  const double type = parse_number(text).value_or(0);
  return type >= 0 && type < 10 ? static_cast<int>(type) : 0;
}

bool LivoxRows::is_first_lidar() const {
  return cell(columns_.slot) == first_slot_ && cell(columns_.lidar) == first_lidar_;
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
  if (!is_first_lidar()) return skip_other_lidars();
  table_.require_usual_width();
  packet.time_ns = time_ns();
  packet.returns_per_shot = returns_per_shot(type);

  // Viewer's rows of one packet begin alike, which is quicker to compare than cell by cell.
  const std::size_t last_shared = std::max({columns_.time, columns_.data_type.value_or(0),
                                            columns_.slot.value_or(0), columns_.lidar.value_or(0)});
  const std::string start(table_.row().through(last_shared));
  const auto is_in_packet = [&] {
    return table_.row().through(last_shared) == start ||
           (data_type() == type && is_first_lidar() && time_ns() == packet.time_ns);
  };
  do {
    table_.require_usual_width();
    packet.points.push_back(point());
    check_point_count(packet.points.size(), table_.path());
    advance();
  } while (on_row_ && is_in_packet());
}

void LivoxRows::skip_other_lidars() {
  const std::size_t first_line = table_.line().number;
  std::size_t rows = 0;
  for (; on_row_ && !is_first_lidar() && data_type() != kLivoxImuType; ++rows, advance()) {
    table_.require_usual_width();
    time_ns();  // A damaged row must not pass for another LiDAR's.
  }
  findings_.count("rows left out because they are of another LiDAR than the first row",
                  fmt::format("is line {}", first_line), rows);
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
