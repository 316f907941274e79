#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "io/text/words.hpp"

namespace rvoxel::io {

/// In the order of preference where several fit. The space stands for any run of spaces and tabs.
inline constexpr std::string_view kDelimiters = "\t;, ";

/// A line cut into cells. It refers to the line's text, which must outlive it.
class Row {
 public:
  Row() = default;
  Row(std::string_view line, char delimiter) { split(line, delimiter); }

  /// A delimiter between double quotes does not count.
  void split(std::string_view line, char delimiter);

  /// Joins what blanks have parted in a header: "time [ms] ax [m s^-2]" has two cells.
  void join_units_to_names();

  /// The number of cells up to the last one that is not empty.
  std::size_t size() const { return size_; }

  /// The same with the empty ones after it.
  std::size_t size_with_empty() const { return size_with_empty_; }

  /// Without the spaces and quotes around it. Empty past the last cell.
  std::string_view operator[](std::size_t i) const {
    if (i >= size_) return {};
    const std::size_t begin = i == 0 ? 0 : ends_[i - 1] + 1;
    const std::string_view cell = trimmed(line_.substr(begin, ends_[i] - begin));
    if (cell.size() < 2 || cell.front() != '"' || cell.back() != '"') return cell;
    return trimmed(cell.substr(1, cell.size() - 2));
  }

  /// The line's text up to the end of a cell.
  std::string_view through(std::size_t i) const {
    return i < size_ ? line_.substr(0, ends_[i]) : line_;
  }

  /// The share of numbers among the cells that are not empty.
  double numeric_share() const;

 private:
  std::string_view line_;
  std::vector<std::uint32_t> ends_;
  std::size_t size_ = 0;
  std::size_t size_with_empty_ = 0;
};

/// Cuts a lone line at the delimiter that gives the highest share of numbers.
Row split_numbers(std::string_view line);

/// Whether text that is no number stands for one all the same: it begins like one, or is a mark for
/// a missing value, such as "n/a" or "#VALUE!".
bool is_spoilt_value(std::string_view cell);

/// Whether a line starts with #, % or //, or is a Markdown code fence.
bool is_comment(std::string_view line);

}  // namespace rvoxel::io
