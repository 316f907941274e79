#include "io/text/table_layout.hpp"

#include <algorithm>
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

/// A line just above the data, as wide as it and with a number in it, is a damaged row and no
/// title. Passing over it would lose a row without a word.
std::size_t first_row_with_damage(Lines above, char delimiter, std::size_t width) {
  std::size_t first = above.size();
  for (; first > 0 && !is_comment(above[first - 1]); --first) {
    const Row row(above[first - 1], delimiter);
    if (row.size() != width || row.numeric_share() == 0) break;
  }
  return first;
}

/// People add a header by hand, and not always with the rows' delimiter.
Row split_heading(std::string_view line, char delimiter) {
  line.remove_prefix(std::min(line.find_first_not_of("#%/ "), line.size()));
  Row row(line, delimiter);
  for (const char other : kDelimiters) {
    if (row.size() < 2) row.split(line, other);
  }
  return row;
}

std::size_t distinct_names(const Row& row) {
  std::set<std::string> keys;
  for (std::size_t i = 0; i < row.size(); ++i) keys.insert(name_key(row[i]));
  return keys.size() - keys.count("");
}

/// Titles, group names and units all have fewer distinct words than the header, or far more. Among
/// equals the header is the nearest to the data.
std::vector<std::string> detect_headings(Lines above, char delimiter, std::size_t width) {
  std::size_t header = above.size();
  std::size_t best_misfit = (width + 1) / 2 + 1;
  for (std::size_t i = 0; i < above.size(); ++i) {
    const std::size_t names = distinct_names(split_heading(above[i], delimiter));
    const std::size_t misfit = std::max(names, width) - std::min(names, width);
    if (names == 0 || misfit > best_misfit) continue;
    header = i;
    best_misfit = misfit;
  }
  if (header == above.size()) return {};

  const Row names = split_heading(above[header], delimiter);
  const Row units = header + 1 < above.size() ? split_heading(above[header + 1], delimiter) : Row();
  std::vector<std::string> headings;
  for (std::size_t i = 0; i < names.size(); ++i) {
    headings.emplace_back(names[i]);
    if (!units[i].empty()) headings.back().append(" [").append(units[i]).append("]");
  }
  return headings;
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
  layout.headings = detect_headings(lines.first(layout.first_row), layout.delimiter, width);
  return layout;
}

}  // namespace rvoxel::io
