#pragma once

#include <filesystem>
#include <initializer_list>
#include <optional>
#include <string>
#include <vector>

#include "io/text/line_reader.hpp"
#include "io/text/numbers.hpp"
#include "io/text/row.hpp"
#include "io/text/table_layout.hpp"

namespace rvoxel::io {

inline constexpr std::string_view kOtherUnitsOfLength[] = {"mm", "cm", "km", "ft"};

/// Streams a table of numbers however it was saved: in any encoding of TextFile; with commas,
/// semicolons, tabs or spaces; quoted; with decimal commas; with or without a title and a header.
/// Blank rows and comments are passed over. Every error names the file, the line and the column.
///
///     TableReader table(path);
///     const std::size_t x = table.column({"x", "tx"}).value_or(1);
///     while (table.next()) use(table.number(x));
class TableReader {
 public:
  explicit TableReader(const std::filesystem::path& path);

  /// For a format with a header of its own: blanks part the cells of the rows below that.
  TableReader(const std::filesystem::path& path, std::size_t header_lines,
              std::vector<std::string> headings);

  /// The columns' names as written; empty without a header. A title of about as many words as
  /// there are columns may pass for one, so look for the names that you need.
  const std::vector<std::string>& headings() const { return layout_.headings; }

  /// The column whose `name_key` is the first of `keys` that the header has. Refuses a header
  /// that has it twice.
  std::optional<std::size_t> column(std::initializer_list<std::string_view> keys) const;

  /// Whether the header has one name for each cell of the first rows. If not, it is stale or a
  /// title, and must not place the columns.
  bool header_fits_rows() const;
  void require_header_to_fit_rows() const;

  /// Refuses a column whose heading states another unit of length.
  void require_metres(std::size_t column) const;

  /// The table's first rows, up to some two hundred, wherever the reader stands.
  std::vector<Row> first_rows() const;

  /// Moves to the next row; the first call, to the first. False at the end.
  bool next();

  const Row& row() const { return row_; }
  const Line& line() const { return line_; }
  const std::filesystem::path& path() const { return lines_.path(); }

  /// Refuses a row that has lost or gained cells since the first call: its columns would be
  /// misread.
  void require_usual_width() {
    if (row_.size() != usual_.cells) check_other_width();
  }

  /// A finite number.
  double number(std::size_t column);
  /// The same, but "nan" and "inf" pass.
  double any_number(std::size_t column);
  /// Exact to the nanosecond. Refuses a stamp that a spreadsheet has rounded.
  TimeNs time_ns(std::size_t column, TimeUnit unit);

  /// Throws an InputError about the current row. `problem` gives the cause and the fix.
  [[noreturn]] void refuse(std::string_view problem) const;

 private:
  struct Width {
    std::size_t cells = 0;
    std::size_t with_empty = 0;
    std::size_t to_last_number = 0;
  };

  static Width width_of(const Row& row);
  bool next_line();
  void check_other_width();
  void check_decimal_mark(std::size_t column);
  bool exponents_keep_digits(std::size_t column, TimeUnit unit) const;
  [[noreturn]] void refuse_cell(std::size_t column, std::string_view problem) const;

  LineReader lines_;
  std::vector<std::string> sample_;  ///< The first lines, from which the layout was detected.
  std::vector<Line> sample_lines_;
  std::size_t next_sample_ = 0;
  TableLayout layout_;
  std::vector<std::string> keys_;
  Line line_;
  Row row_;
  Width usual_;
};

}  // namespace rvoxel::io
