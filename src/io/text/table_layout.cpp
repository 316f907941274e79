#include "io/text/table_layout.hpp"

#include <algorithm>
#include <optional>
#include <set>

#include "io/text/numbers.hpp"
#include "io/text/row.hpp"

namespace rvoxel::io {
namespace {

using Lines = std::span<const std::string>;

/// The share of numbers in a row of data; 0 for any other line.
double data_score(const std::string& line, char delimiter) {
  const double share = is_comment(line) ? 0 : Row(line, delimiter).numeric_share();
  return share > 0.5 ? share : 0;
}

char detect_delimiter(Lines lines) {
  char best = ',';
  double best_score = 0;
  for (const char delimiter : kDelimiters) {
    double score = 0;
    for (const std::string& line : lines) score += data_score(line, delimiter);
    if (score > best_score) {
      best = delimiter;
      best_score = score;
    }
  }
  return best;
}

char detect_decimal_mark(Lines rows, char delimiter) {
  std::ptrdiff_t points = 0;
  std::ptrdiff_t commas = 0;
  for (const std::string& line : rows) {
    const Row row(line, delimiter);
    for (std::size_t i = 0; i < row.size(); ++i) {
      if (!parse_number(row[i])) continue;
      points += std::ranges::count(row[i], '.');
      commas += std::ranges::count(row[i], ',');
    }
  }
  if (points + commas == 0) return 0;
  return commas > points ? ',' : '.';
}

/// Whether a line with too few numbers for data is a row all the same, and no title or header.
bool is_damaged_row(const Row& row, std::size_t width) {
  const bool begins_with_reading =
      parse_number(row[0]) && (row[0].size() > 8 || row[0].find_first_of(".,") < row[0].size());
  if (begins_with_reading) return true;
  if (row.size() != width) return false;
  bool all_spoilt = true;
  for (std::size_t i = 0; i < row.size(); ++i) {
    all_spoilt = all_spoilt && (row[i].empty() || is_spoilt_value(row[i]));
  }
  return all_spoilt || row.numeric_share() > 0;
}

/// Passing over damaged rows just above the first intact one would lose them without a word.
std::size_t first_row_with_damage(Lines above, char delimiter, std::size_t width) {
  std::size_t first = above.size();
  while (first > 0 && !is_comment(above[first - 1]) &&
         is_damaged_row(Row(above[first - 1], delimiter), width)) {
    --first;
  }
  return first;
}

/// People add a header by hand, and not always with the rows' delimiter.
Row split_heading(std::string_view line, char delimiter, std::size_t width) {
  line.remove_prefix(std::min(line.find_first_not_of("#%/ "), line.size()));
  Row row(line, delimiter);
  for (const char other : kDelimiters) {
    if (row.size() >= 2) break;
    delimiter = other;
    row.split(line, delimiter);
  }
  if (delimiter == ' ' && row.size() > width) row.join_units_to_names();
  return row;
}

std::size_t distinct_names(const Row& row) {
  std::set<std::string> keys;
  for (std::size_t i = 0; i < row.size(); ++i) keys.insert(name_key(row[i]));
  return keys.size() - keys.count("");
}

/// Titles, group names and units all have fewer distinct words than the header, or far more. Among
/// equals the header is the nearest to the data.
std::optional<std::size_t> find_header(Lines above, char delimiter, std::size_t width) {
  std::optional<std::size_t> header;
  std::size_t best_misfit = (width + 1) / 2 + 1;
  for (std::size_t i = 0; i < above.size(); ++i) {
    const std::size_t names = distinct_names(split_heading(above[i], delimiter, width));
    const std::size_t misfit = std::max(names, width) - std::min(names, width);
    if (names == 0 || misfit > best_misfit) continue;
    header = i;
    best_misfit = misfit;
  }
  return header;
}

/// "m", "[rad/s]", "m s^-2", or the name of a type.
bool is_unit(std::string_view cell) {
  constexpr std::string_view kUnits[] = {
      "m",   "mm",      "cm",  "km", "meter", "meters", "metre", "metres", "rad",   "radians",
      "deg", "degrees", "dps", "°",  "g",     "unit",   "units", "int",    "float", "double"};
  if (cell.starts_with('[') || cell.starts_with('(')) return !is_spoilt_value(cell.substr(1));
  const std::string word = to_lower(cell.substr(0, cell.find_first_of("/ *123468")));
  return time_unit_in_name(word) || std::ranges::count(kUnits, word) > 0;
}

bool is_row_of_units(const Row& row) {
  for (std::size_t i = 0; i < row.size(); ++i) {
    if (is_unit(row[i])) return true;
  }
  return false;
}

bool is_rule(std::string_view line) {
  return line.find_first_not_of("-=_+|:,; \t\"") == std::string_view::npos;
}

/// Takes the headings from line `header`. Below one that names each column, whatever is not units,
/// a rule or a comment is data, however little of it is left.
void read_header(Lines lines, std::size_t header, std::size_t width, TableLayout& layout) {
  const Row names = split_heading(lines[header], layout.delimiter, width);
  // Livox Viewer 2 adds one name.
  const bool names_each_column = names.size() == width || names.size() == width + 1;
  Row units;
  for (std::size_t i = header + 1; i < layout.first_row; ++i) {
    const Row row = split_heading(lines[i], layout.delimiter, width);
    if (is_row_of_units(row)) {
      if (i == header + 1) units = row;
    } else if (names_each_column && !is_comment(lines[i]) && !is_rule(lines[i])) {
      layout.first_row = i;
    }
  }
  for (std::size_t i = 0; i < names.size(); ++i) {
    std::string& heading = layout.headings.emplace_back(names[i]);
    if (!units[i].empty()) heading.append(" [").append(units[i]).append("]");
  }
}

}  // namespace

TableLayout detect_layout(std::span<const std::string> lines) {
  TableLayout layout;
  layout.delimiter = detect_delimiter(lines);
  const auto is_data = [&](const std::string& line) {
    return data_score(line, layout.delimiter) > 0;
  };
  layout.first_row = static_cast<std::size_t>(std::ranges::find_if(lines, is_data) - lines.begin());
  const Lines rows = lines.subspan(layout.first_row);
  layout.decimal_mark = detect_decimal_mark(rows, layout.delimiter);

  std::size_t width = 0;
  for (const std::string& line : rows.empty() ? lines : rows) {
    if (rows.empty() || is_data(line)) width = std::max(width, Row(line, layout.delimiter).size());
  }
  layout.first_row = first_row_with_damage(lines.first(layout.first_row), layout.delimiter, width);
  if (const auto header = find_header(lines.first(layout.first_row), layout.delimiter, width)) {
    read_header(lines, *header, width, layout);
  }
  return layout;
}

}  // namespace rvoxel::io
