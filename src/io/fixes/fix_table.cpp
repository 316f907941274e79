#include "io/fixes/fix_table.hpp"

#include <array>
#include <limits>
#include <map>
#include <rvoxel/core/error.hpp>

#include "core/time.hpp"
#include "io/trajectory/columns.hpp"

namespace rvoxel::io {
namespace {

using Column = std::optional<std::size_t>;

/// Such as "sigma_x", "east_std_m" or "sdn".
Column deviation_column(const TableReader& table, std::initializer_list<std::string> axes) {
  for (const std::string& axis : axes) {
    for (const std::string word :
         {"sigma", "std", "stddev", "stdev", "sd", "accuracy", "acc", "s"}) {
      // "acc_x" is an acceleration, and "s" alone a time.
      if ((word == "acc" && axis != "h" && axis != "v") ||
          (word == "s" && (axis.size() != 1 || axis[0] < 'x')))
        continue;
      const Column column =
          table.column({word + axis, axis + word, word + axis + "m", axis + word + "m"});
      if (!column) continue;
      table.require_metres(*column);
      return column;
    }
  }
  return std::nullopt;
}

std::array<Column, 3> deviation_columns(const TableReader& table) {
  const Column level = deviation_column(table, {"h", "horizontal", "xy", ""});
  std::array columns = {
      deviation_column(table, {"x", "e", "east", "easting", "lon", "longitude"}),
      deviation_column(table, {"y", "n", "north", "northing", "lat", "latitude"}),
      deviation_column(table, {"z", "u", "up", "v", "vertical", "alt", "altitude", "height", ""})};
  if (!columns[0] || !columns[1]) columns[0] = columns[1] = level;
  return columns;
}

/// NaN for an empty cell.
double value_in(TableReader& table, std::size_t column) {
  return table.row()[column].empty() ? std::numeric_limits<double>::quiet_NaN()
                                     : table.any_number(column);
}

/// Each word, such as "FLOAT", is a status of its own.
int status_in(std::string_view cell, int least_fix, std::map<std::string, int>& words) {
  constexpr int kMostStatus = 1000;
  const std::optional<double> number = parse_number(cell);
  if (number && std::isfinite(*number))
    return static_cast<int>(std::clamp<double>(*number - least_fix, -1, kMostStatus));
  const std::string word = name_key(cell);
  if (word == "nofix" || word == "none" || word == "invalid") return -1;
  return words.try_emplace(word, kMostStatus + 1 + static_cast<int>(words.size())).first->second;
}

}  // namespace

gnss::FixLog read_fix_table(const std::filesystem::path& path) {
  TableReader table(path);
  if (!table.next()) {
    throw InputError(path.string() +
                     ": holds no fix; give a CSV file with the columns "
                     "time,latitude,longitude,altitude or time,x,y,z");
  }
  bool has_height = false;
  const PoseColumns columns = find_fix_columns(table, has_height);
  const std::array<Column, 3> deviations = deviation_columns(table);
  const Column status = columns.fix_status ? columns.fix_status : table.column({"status"});
  const Column nmea_quality = table.column({"quality", "fixquality"});  // It is 0 without a fix.
  gnss::FixLog log = {path.string(), columns.degrees_per_unit.has_value()};
  std::map<std::string, int> words;
  do {
    table.require_usual_width();
    gnss::Fix fix = {table.time_ns(columns.time.value_or(0), columns.time_unit)};
    if (columns.extra_nanoseconds) {
      fix.time_ns +=
          table.time_ns(*columns.extra_nanoseconds, TimeUnit::kNanoseconds) % kNsPerSecond;
    }
    for (std::size_t k = 0; k < 3; ++k) {
      fix.position(k) = value_in(table, columns.position.at(k));
      if (const Column column = deviations.at(k)) fix.sigmas_m(k) = value_in(table, *column);
      if (k < columns.fix_variances.size())
        fix.sigmas_m(k) = std::sqrt(value_in(table, columns.fix_variances[k]));
    }
    fix.position.head<2>() *= columns.degrees_per_unit.value_or(1);
    fix.has_height = has_height;
    if (const Column column = status ? status : nmea_quality)
      fix.status = status_in(table.row()[*column], status ? 0 : 1, words);
    log.fixes.push_back(fix);
  } while (table.next());
  return log;
}

}  // namespace rvoxel::io
