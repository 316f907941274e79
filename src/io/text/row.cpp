#include "io/text/row.hpp"

#include <algorithm>
#include <bit>

#include "io/bytes.hpp"
#include "io/text/numbers.hpp"

namespace rvoxel::io {
namespace {

/// Bit i tells whether text[i] is `wanted`, for up to 64 characters. Eight are compared at once.
std::uint64_t places_of(char wanted, std::string_view text) {
  constexpr std::uint64_t kEachByte = 0x0101'0101'0101'0101;
  constexpr std::uint64_t kLowBits = 0x7F * kEachByte;
  constexpr std::uint64_t kGatherInTopByte = 0x0102'0408'1020'4080;
  std::uint64_t places = 0;
  std::size_t i = 0;
  for (; i + 8 <= text.size(); i += 8) {
    const std::uint64_t difference = load<std::uint64_t>(&text[i]) ^ (wanted * kEachByte);
    const std::uint64_t equal = ~(((difference & kLowBits) + kLowBits) | difference | kLowBits);
    places |= ((equal >> 7) * kGatherInTopByte >> 56) << i;
  }
  for (; i < text.size(); ++i) places |= static_cast<std::uint64_t>(text[i] == wanted) << i;
  return places;
}

bool begins_with_spreadsheet_error(std::string_view text) {
  constexpr std::string_view kErrors[] = {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?"};
  if (text.starts_with('"')) text.remove_prefix(1);
  return std::ranges::any_of(kErrors, [&](std::string_view e) { return text.starts_with(e); });
}

bool continues_heading(std::string_view heading, std::string_view word) {
  const std::size_t bracket = heading.find_last_of("[()]");
  if (bracket == std::string_view::npos) return word.starts_with('[') || word.starts_with('(');
  return heading[bracket] == '[' || heading[bracket] == '(';
}

}  // namespace

void Row::split(std::string_view line, char delimiter) {
  line_ = line;
  if (ends_.size() <= line.size()) ends_.resize(line.size() + 1);
  std::uint32_t* ends = ends_.data();
  const auto length = static_cast<std::uint32_t>(line.size());
  std::size_t count = 0;
  if (delimiter != ' ' && line.find('"') == std::string_view::npos) {
    for (std::uint32_t start = 0; start < length; start += 64) {
      for (auto bits = places_of(delimiter, line.substr(start, 64)); bits != 0; bits &= bits - 1) {
        ends[count++] = start + std::countr_zero(bits);
      }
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
  size_ = size_with_empty_ = count + 1;
  while (size_ > 0 && (*this)[size_ - 1].empty()) --size_;
}

void Row::join_units_to_names() {
  const Row words = *this;
  size_ = 0;
  for (std::size_t i = 0; i < words.size(); ++i) {
    if (size_ == 0 || !continues_heading((*this)[size_ - 1], words[i])) ++size_;
    ends_[size_ - 1] = words.ends_[i];
  }
  size_with_empty_ = size_;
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

bool is_spoilt_value(std::string_view cell) {
  constexpr std::string_view kMissing[] = {"n/a", "na", "null", "none", "err", "error", "?"};
  const std::size_t first = cell.find_first_not_of("+-.");
  return (first < cell.size() && first <= 2 && is_digit(cell[first])) ||
         begins_with_spreadsheet_error(cell) || std::ranges::count(kMissing, to_lower(cell)) > 0;
}

bool is_comment(std::string_view line) {
  line = trimmed(line);
  if (line.empty() || is_digit(line.front()) || line.front() == '-') return false;
  constexpr std::string_view kMarks[] = {"#", "%", "//", "```", "\"#", "\"%", "\"//"};
  // A spreadsheet's error in the first cell must not make its row vanish.
  return std::ranges::any_of(kMarks, [&](std::string_view m) { return line.starts_with(m); }) &&
         !begins_with_spreadsheet_error(line);
}

}  // namespace rvoxel::io
