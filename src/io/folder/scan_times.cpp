#include "io/folder/scan_times.hpp"

#include <fmt/format.h>

#include <rvoxel/core/error.hpp>

#include "core/time.hpp"
#include "io/text/table_reader.hpp"

namespace rvoxel::io {
namespace {

std::string_view without_padding(std::string_view line) {
  constexpr std::string_view kPadding = " \t\",;";
  line.remove_prefix(std::min(line.find_first_not_of(kPadding), line.size()));
  return line.substr(0, line.find_last_not_of(kPadding) + 1);
}

/// Empty if the file's first row is not a date and time.
std::vector<TimeNs> read_date_times(const std::filesystem::path& path) {
  std::vector<TimeNs> times_ns;
  std::size_t damaged_line = 0;
  std::string damaged_text;
  LineReader lines(path);
  for (Line line; lines.next(line);) {
    const std::string_view text = without_padding(line.text);
    if (text.empty() || is_comment(text)) continue;
    if (const std::optional<TimeNs> time_ns = parse_date_time(text)) {
      times_ns.push_back(*time_ns);
    } else if (times_ns.empty() && damaged_line == 0 && split_numbers(text).numeric_share() == 1) {
      break;
    } else if (damaged_line == 0 && (!times_ns.empty() || is_spoilt_value(text))) {
      damaged_line = line.number;
      damaged_text = printable(text);
    }
  }
  if (times_ns.empty() || damaged_line == 0) return times_ns;
  refuse_line(path, damaged_line,
              fmt::format("'{}' is not a time like 2011-09-26 13:10:51.158069617; correct the "
                          "line, or copy the file again",
                          damaged_text));
}

std::vector<TimeNs> read_number_times(const std::filesystem::path& path) {
  TableReader table(path);
  const std::optional<std::size_t> named = table.column({"time", "timestamp", "times", "t"});
  if (named && table.headings().size() > 1) table.require_header_to_fit_rows();
  const std::size_t column = named.value_or(0);
  std::optional<TimeUnit> unit;
  if (column < table.headings().size()) unit = time_unit_in_name(table.headings()[column]);
  std::vector<TimeNs> times_ns;
  while (table.next()) {
    if (!named && table.row().size() > 1) {
      table.refuse("has several columns; write one time a row, or name one column 'time'");
    }
    table.require_usual_width();
    if (!unit) unit = time_unit_of_unix_stamp(table.number(column)).value_or(TimeUnit::kSeconds);
    times_ns.push_back(table.time_ns(column, *unit));
  }
  return times_ns;
}

/// The number that a file's name ends in, as in full12.pcd.
std::optional<std::size_t> last_number_of(const std::filesystem::path& file) {
  const std::string stem = file.stem().string();
  return parse_whole<std::size_t>(stem.substr(stem.find_last_not_of("0123456789") + 1));
}

/// Only where the files mostly count in ones: every fifth scan of a recording is no fault.
void warn_of_missing_numbers(const Paths& files, Findings& findings) {
  Paths after_gaps;
  for (std::size_t i = 1; i < files.size(); ++i) {
    const std::optional<std::size_t> before = last_number_of(files[i - 1]);
    const std::optional<std::size_t> number = last_number_of(files[i]);
    if (!before || !number) return;
    if (*number != *before + 1) after_gaps.push_back(files[i]);
  }
  if (after_gaps.empty() || 2 * after_gaps.size() >= files.size()) return;
  findings.count("gaps in the scans' numbers, which their times do not show (add a times.txt)",
                 "is before " + after_gaps.front().string(), after_gaps.size());
}

}  // namespace

std::vector<TimeNs> read_times(const std::filesystem::path& path) {
  std::vector<TimeNs> times_ns = read_date_times(path);
  return times_ns.empty() ? read_number_times(path) : times_ns;
}

std::vector<TimeNs> read_times_of(const Paths& files, const std::filesystem::path& path) {
  const std::vector<TimeNs> all_ns = read_times(path);
  std::vector<TimeNs> times_ns;
  for (const std::size_t row : rows_of(files, all_ns.size())) {
    if (row >= all_ns.size()) {
      throw InputError(fmt::format(
          "{}: has {} times, and none for {}; use the file that belongs to these {} scans",
          path.string(), all_ns.size(), files[times_ns.size()].filename().string(), files.size()));
    }
    times_ns.push_back(all_ns[row]);
  }
  return times_ns;
}

std::vector<TimeNs> times_at_rate(const Paths& files, double rate_hz, Findings& findings) {
  warn_of_missing_numbers(files, findings);
  std::vector<TimeNs> times_ns(files.size());
  for (std::size_t i = 0; i < files.size(); ++i) {
    times_ns[i] = to_nanoseconds(static_cast<double>(i) / rate_hz);
  }
  return times_ns;
}

}  // namespace rvoxel::io
