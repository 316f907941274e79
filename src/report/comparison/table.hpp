#pragma once

#include <optional>
#include <string>
#include <vector>

namespace rvoxel::report {

struct Cell {
  std::optional<double> value = std::nullopt;
  std::string problem = {};  ///< Shown where a run did not complete, such as "failed".
  bool best = false;
};

struct TableRow {
  std::string label;
  std::vector<Cell> cells;
  bool published = false;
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
};

std::string to_markdown(const Document& document);

/// For `\input`; needs no package, but uses graphicx if that is loaded.
std::string to_latex(const Document& document);

/// With every digit.
std::string to_csv(const Table& table);

/// A section of a page.
std::string to_html(const Table& table);

/// Quotes where needed, and keeps a spreadsheet from taking the text for a formula.
std::string csv_field(std::string text);

}  // namespace rvoxel::report
