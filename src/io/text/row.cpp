#include "io/text/row.hpp"

#include <algorithm>

#include "io/text/numbers.hpp"

namespace rvoxel::io {

void Row::split(std::string_view line, char delimiter) {
  line_ = line;
  if (ends_.size() <= line.size()) ends_.resize(line.size() + 1);
  std::uint32_t* ends = ends_.data();
  const auto length = static_cast<std::uint32_t>(line.size());
  std::size_t count = 0;
  if (delimiter != ' ' && line.find('"') == std::string_view::npos) {
    // Without a branch: cells of changing width would defeat its prediction.
    for (std::uint32_t i = 0; i < length; ++i) {
      ends[count] = i;
      count += line[i] == delimiter ? 1 : 0;
    }
  } else {
    bool quoted = false;
    for (std::uint32_t i = 0; i < length; ++i) {
      if (line[i] == '"') quoted = !quoted;
      const bool ends_cell = delimiter == ' ' ? is_blank(line[i]) && i > 0 && !is_blank(line[i - 1])
                                              : line[i] == delimiter;
      if (ends_cell && !quoted) ends[count++] = i;
    }
  }
  ends[count] = length;
  size_ = count + 1;
  while (size_ > 0 && (*this)[size_ - 1].empty()) --size_;
}

double Row::numeric_share() const {
  double filled = 0;
  double numbers = 0;
  for (std::size_t i = 0; i < size_; ++i) {
    const std::string_view cell = (*this)[i];
    if (cell.empty()) continue;
    ++filled;
    if (parse_number(cell)) ++numbers;
  }
  return numbers / std::max(filled, 1.0);
}

Row split_numbers(std::string_view line) {
  Row best(line, kDelimiters.front());
  for (const char delimiter : kDelimiters.substr(1)) {
    Row row(line, delimiter);
    if (row.numeric_share() > best.numeric_share()) best = std::move(row);
  }
  return best;
}

bool is_comment(std::string_view line) {
  line = trimmed(line);
  if (line.empty() || is_digit(line.front())) return false;
  const auto begins_line = [&](std::string_view mark) { return line.starts_with(mark); };
  // A spreadsheet's error in the first cell must not make its row vanish.
  constexpr std::string_view kErrors[] = {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?"};
  constexpr std::string_view kMarks[] = {"#", "%", "//", "```", "\"#", "\"%", "\"//"};
  return std::ranges::any_of(kMarks, begins_line) && std::ranges::none_of(kErrors, begins_line);
}

}  // namespace rvoxel::io
