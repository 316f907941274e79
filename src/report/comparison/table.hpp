#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace rvoxel::report {

struct Cell {
  std::optional<double> value = std::nullopt;
  std::string problem = {};  ///< Shown where a run did not complete, such as "failed".
  bool bold = false;
  std::optional<double> sigma = std::nullopt;  ///< Over the repeats.
  std::optional<std::pair<double, double>> interval = std::nullopt;
  std::string remark = {};  ///< Follows the figure, such as "(1 lost)".
  std::string style = {};   ///< A class of page.css.
};

struct TableRow {
  std::string label;
  std::vector<Cell> cells;
  bool published = false;
  bool single_draw = false;  ///< It ran once, where others were repeated.
};

/// A table of figures, apart from any file format. All its text is plain.
struct Table {
  std::string id;
  std::string title;
  std::string corner;  ///< The heading of the labels.
  std::vector<std::string> columns;
  std::vector<TableRow> rows;
  int decimals = 3;
  std::vector<std::string> notes;
};

/// A title, notes and tables: what each text format holds.
struct Document {
  std::string title;
  std::vector<std::string> notes;
  std::vector<Table> tables;
  std::size_t verdict_tables = 0;  ///< So many of the first tables hold verdicts.
};

std::string to_markdown(const Document& document);

/// For `\input`; needs no package, but uses graphicx if that is loaded.
std::string to_latex(const Document& document);

/// With every digit. What the cells hold beside their values follows in further columns.
std::string to_csv(const Table& table);

/// A section of a page.
std::string to_html(const Table& table);

/// Quotes where needed, and keeps a spreadsheet from taking the text for a formula.
std::string csv_field(std::string text);

}  // namespace rvoxel::report
