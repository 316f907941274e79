#include "io/csv/imu_csv.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/csv/log_table.hpp"

namespace rvoxel::io {
namespace {

using Words = std::initializer_list<std::string_view>;

/// The columns named by one of `stems`, an axis, and perhaps a unit.
std::optional<std::array<std::size_t, 3>> find_axes(const TableReader& table, Words stems) {
  for (const std::string_view stem : stems) {
    for (const std::string_view unit : {"", "rads", "degs", "dps", "g", "ms2", "mps2"}) {
      const auto axis = [&](char name) {
        return table.column({fmt::format("{}{}{}", stem, name, unit)});
      };
      const std::optional<std::size_t> x = axis('x');
      const std::optional<std::size_t> y = axis('y');
      const std::optional<std::size_t> z = axis('z');
      if (x && y && z) return std::array{*x, *y, *z};
    }
  }
  return std::nullopt;
}

std::optional<std::size_t> find_imu_time_column(const TableReader& table) {
  if (const auto column =
          table.column({"fieldheaderstamp", "timestamp", "timestampns", "time", "t"})) {
    return column;
  }
  for (std::size_t i = 0; i < table.headings().size(); ++i) {
    const std::string key = name_key(table.headings()[i]);
    if (key.starts_with("time") || key.starts_with("stamp") || key == "ts" || key == "tns") {
      return i;
    }
  }
  return std::nullopt;
}

/// The interval decides, not the size: nanoseconds since power-on can look like a Unix time.
TimeUnit imu_time_unit(const TableReader& table, std::size_t column) {
  if (const auto named = time_unit_in_name(table.headings()[column])) return *named;
  std::vector<double> intervals;
  std::optional<double> previous;
  for (const Row& row : table.first_rows()) {
    const std::optional<double> time = parse_number(row[column]);
    if (time && previous && *time > *previous) intervals.push_back(*time - *previous);
    previous = time;
  }
  if (intervals.empty()) {
    const double time = previous.value_or(0);
    return time_unit_of_unix_stamp(time).value_or(time > 1e9 ? TimeUnit::kNanoseconds
                                                             : TimeUnit::kSeconds);
  }
  std::ranges::sort(intervals);
  constexpr double kLongestIntervalS = 0.2;
  return time_unit_of_interval(intervals[intervals.size() / 2], kLongestIntervalS);
}

std::string stated_rate_unit(const TableReader& table, std::size_t column) {
  const std::string text = to_lower(table.headings()[column]);
  for (const std::string_view other : {"mrad", "mdeg", "mdps", "rpm", "/h"}) {
    if (text.find(other) == std::string::npos) continue;
    throw InputError(fmt::format("{}: the column '{}' is in neither rad/s nor deg/s; convert it",
                                 table.path().string(), printable(table.headings()[column])));
  }
  for (const std::string_view degrees : {"deg", "dps", "grad", "°"}) {
    if (text.find(degrees) != std::string::npos) return "deg/s";
  }
  return text.find("rad") != std::string::npos ? "rad/s" : "auto";
}

class CsvImu : public ImuStream {
 public:
  CsvImu(std::unique_ptr<TableReader> table, std::size_t time, ImuColumns columns,
         Findings& findings)
      : table_(std::move(table)),
        time_(time),
        unit_(imu_time_unit(*table_, time)),
        columns_(columns),
        findings_(findings) {
    findings.note(fmt::format("IMU {}: stamps in {}", table_->path().string(), symbol_of(unit_)));
  }

  bool next(ImuSample& sample) override {
    if (!table_->next()) return false;
    try {
      sample = columns_.read(*table_);
      sample.time_ns = table_->time_ns(time_, unit_);
      return true;
    } catch (const InputError&) {
      forgive_if_cut_short(*table_, findings_);
      return false;
    }
  }

 private:
  std::unique_ptr<TableReader> table_;
  std::size_t time_;
  TimeUnit unit_;
  ImuColumns columns_;
  Findings& findings_;
};

}  // namespace

ImuSample ImuColumns::read(TableReader& table) const {
  table.require_usual_width();
  ImuSample sample;
  for (int i = 0; i < 3; ++i) {
    sample.angular_rate_rad_s[i] = table.any_number(angular_rate[i]);
    sample.acceleration_m_s2[i] = table.any_number(acceleration[i]);
  }
  return sample;
}

std::optional<ImuColumns> find_imu_columns(const TableReader& table) {
  const auto angular_rate =
      find_axes(table, {"gyro", "g", "gyr", "gyroscope", "w", "omega", "angvel", "angularvelocity",
                        "angularrate", "fieldangularvelocity", "wrss"});
  const auto acceleration =
      find_axes(table, {"acc", "a", "accel", "accelerometer", "acceleration", "linacc",
                        "linearacceleration", "fieldlinearacceleration", "arss"});
  if (!angular_rate || !acceleration) return std::nullopt;
  return ImuColumns{*angular_rate, *acceleration};
}

ImuChannel open_imu_csv(const std::filesystem::path& path, Findings& findings) {
  auto table = std::make_unique<TableReader>(path);
  const std::optional<std::size_t> time = find_imu_time_column(*table);
  const std::optional<ImuColumns> columns = find_imu_columns(*table);
  if (!time || !columns) {
    throw InputError(
        fmt::format("{}: no header names {}; give the IMU file a header such as "
                    "timestamp_ns,gx,gy,gz,ax,ay,az, in the order of its columns",
                    path.string(),
                    columns ? "a time column" : "three gyroscope and three accelerometer columns"));
  }
  table->require_header_to_fit_rows();
  ImuChannel channel;
  channel.name = path.string();
  channel.angular_rate_unit = stated_rate_unit(*table, columns->angular_rate[0]);
  channel.samples = std::make_unique<CsvImu>(std::move(table), *time, *columns, findings);
  return channel;
}

}  // namespace rvoxel::io
