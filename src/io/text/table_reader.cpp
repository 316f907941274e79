#include "io/text/table_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <rvoxel/core/error.hpp>

#include "io/limits.hpp"

namespace rvoxel::io {

TableReader::TableReader(const std::filesystem::path& path) : lines_(path) {
  constexpr std::size_t kSampleLines = 200;
  std::size_t bytes = 0;
  for (Line line; sample_.size() < kSampleLines && bytes < kMaxLineBytes && lines_.next(line);) {
    if (trimmed(line.text).empty()) continue;
    sample_.emplace_back(line.text);
    sample_lines_.push_back(line);
    bytes += line.text.size();
  }
  for (std::size_t i = 0; i < sample_.size(); ++i) sample_lines_[i].text = sample_[i];
  layout_ = detect_layout(sample_);
  next_sample_ = layout_.first_row;
  for (const std::string& heading : headings()) keys_.push_back(name_key(heading));
}

TableReader::TableReader(const std::filesystem::path& path, std::size_t header_lines,
                         std::vector<std::string> headings)
    : lines_(path), layout_{.delimiter = ' ', .headings = std::move(headings)} {
  while (line_.number < header_lines && lines_.next(line_)) {
  }
  for (const std::string& heading : layout_.headings) keys_.push_back(name_key(heading));
}

std::optional<std::size_t> TableReader::column(std::initializer_list<std::string_view> keys) const {
  for (const std::string_view key : keys) {
    std::optional<std::size_t> found;
    for (std::size_t i = 0; i < headings().size(); ++i) {
      if (keys_[i] != key) continue;
      if (found) {
        throw InputError(
            fmt::format("{}: columns {} and {} are both named '{}'; rename or remove one",
                        path().string(), *found + 1, i + 1, printable(headings()[i])));
      }
      found = i;
    }
    if (found) return found;
  }
  return std::nullopt;
}

// Some rows may end in a note or in empty cells, and a damaged one is refused in its turn.
bool TableReader::header_fits_rows() const {
  const std::vector<Row> rows = first_rows();
  return rows.empty() || std::ranges::any_of(rows, [&](const Row& row) {
           const Width width = width_of(row);
           return headings().size() >= width.to_last_number &&
                  headings().size() <= width.with_empty;
         });
}

void TableReader::require_header_to_fit_rows() const {
  if (header_fits_rows()) return;
  throw InputError(fmt::format(
      "{}: the header names {} columns, and the rows have {}; give each column one name",
      path().string(), headings().size(), first_rows().front().size()));
}

void TableReader::require_metres(std::size_t column) const {
  std::string heading = to_lower(headings().at(column));
  heading.resize(heading.find_last_not_of(" ])") + 1);
  for (const std::string_view unit : kOtherUnitsOfLength) {
    if (!heading.ends_with(unit)) continue;
    throw InputError(fmt::format("{}: the column '{}' is not in metres; convert it",
                                 path().string(), printable(headings()[column])));
  }
}

std::vector<Row> TableReader::first_rows() const {
  std::vector<Row> rows;
  for (std::size_t i = layout_.first_row; i < sample_.size(); ++i) {
    Row row(sample_[i], layout_.delimiter);
    if (row.size() > 0 && !is_comment(sample_[i])) rows.push_back(std::move(row));
  }
  return rows;
}

bool TableReader::next() {
  while (next_line()) {
    if (is_comment(line_.text)) continue;
    row_.split(line_.text, layout_.delimiter);
    if (row_.size() > 0) return true;
  }
  row_ = {};
  return false;
}

bool TableReader::next_line() {
  if (next_sample_ == sample_lines_.size()) return lines_.next(line_);
  line_ = sample_lines_[next_sample_++];
  return true;
}

TableReader::Width TableReader::width_of(const Row& row) {
  Width width = {row.size(), row.size_with_empty(), row.size()};
  while (width.to_last_number > 0 && !parse_number(row[width.to_last_number - 1])) {
    --width.to_last_number;
  }
  return width;
}

void TableReader::check_other_width() {
  const Width width = width_of(row_);
  if (usual_.cells == 0) usual_ = width;
  // Some rows may end in a note, or in empty cells; but a last line has more likely lost those.
  if (width.to_last_number == usual_.to_last_number) return;
  if (width.with_empty == usual_.with_empty && line_.terminated && layout_.delimiter != ' ') return;
  refuse(fmt::format("has {} cells where the rows before it have {}; correct or remove the row",
                     width.cells, usual_.cells));
}

double TableReader::number(std::size_t column) {
  const double value = any_number(column);
  if (!std::isfinite(value)) {
    refuse_cell(column, "is not a finite number; correct or remove the row");
  }
  return value;
}

double TableReader::any_number(std::size_t column) {
  const std::string_view cell = row_[column];
  if (layout_.decimal_mark == '.') {
    if (const std::optional<double> plain = parse_short_decimal(cell)) return *plain;
    if (const std::optional<double> plain = parse_whole<double>(cell)) return *plain;
  }
  const std::optional<double> value = parse_number(cell);
  if (!value) {
    refuse_cell(column,
                "is not a number; write plain numbers, without units or thousands separators, or "
                "remove the row");
  }
  check_decimal_mark(column);
  return *value;
}

TimeNs TableReader::time_ns(std::size_t column, TimeUnit unit) {
  const std::optional<Stamp> stamp = parse_stamp(row_[column], unit);
  if (!stamp) {
    number(column);
    refuse_cell(column, fmt::format("is too large for a time stamp in {}; check the column's unit",
                                    symbol_of(unit)));
  }
  check_decimal_mark(column);
  if (stamp->coarse && !exponents_keep_digits(column, unit)) {
    refuse_cell(column,
                "is a time stamp that was rounded, as a spreadsheet does on saving, and its digits "
                "are lost; use the original file, or export it again");
  }
  return stamp->time_ns;
}

// In a file with decimal points, 1,234 is a thousand and more; reading it as a decimal is wrong.
void TableReader::check_decimal_mark(std::size_t column) {
  const std::string_view cell = row_[column];
  const auto mark = std::ranges::find_if(cell, [](char c) { return c == '.' || c == ','; });
  if (mark == cell.end()) return;
  if (layout_.decimal_mark == 0) layout_.decimal_mark = *mark;
  if (*mark == layout_.decimal_mark) return;
  refuse_cell(column, fmt::format("is ambiguous, as the file's decimal mark is '{}'; use one "
                                  "decimal mark and no thousands separators",
                                  layout_.decimal_mark));
}

// A program that writes every digit still writes a round stamp as 1.7e+18.
bool TableReader::exponents_keep_digits(std::size_t column, TimeUnit unit) const {
  return std::ranges::any_of(sample_, [&](const std::string& line) {
    const std::optional<Stamp> stamp = parse_stamp(Row(line, layout_.delimiter)[column], unit);
    return stamp && stamp->has_exponent && !stamp->coarse;
  });
}

void TableReader::refuse(std::string_view problem) const {
  refuse_line(path(), line_.number, problem);
}

void TableReader::refuse_cell(std::size_t column, std::string_view problem) const {
  std::string name = fmt::format("column {}", column + 1);
  if (column < headings().size()) name += fmt::format(" ({})", printable(headings()[column]));
  if (row_[column].empty()) refuse(name + " has no value; complete or remove the row");
  refuse(fmt::format("'{}' in {} {}", printable(row_[column]), name, problem));
}

}  // namespace rvoxel::io
