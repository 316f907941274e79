#include "report/comparison/table.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <string_view>

#include "report/html.hpp"

namespace rvoxel::report {
namespace {

using TextRow = std::vector<std::string>;

/// How a format spells text and emphasis.
struct Markup {
  std::string (*escape)(std::string_view);
  std::string_view bold_open;
  std::string_view bold_close;
};

bool is_control(char c) {
  return static_cast<unsigned char>(c) < ' ';
}

std::string escape_markdown(std::string_view text) {
  const auto in_word = [&](std::size_t i) {
    return i < text.size() && std::isalnum(static_cast<unsigned char>(text[i])) != 0;
  };
  std::string escaped;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    if (c == '<' || c == '>' || c == '&') {
      escaped += escape_html({&c, 1});
      continue;
    }
    // An underscore inside a word is no emphasis, and names such as street_01 stay readable.
    const bool special = c == '_' ? !(in_word(i - 1) && in_word(i + 1))
                                  : std::string_view("\\`*[]|~$#").find(c) != std::string::npos;
    if (special) escaped += '\\';
    escaped += is_control(c) ? ' ' : c;
  }
  return escaped;
}

std::string escape_latex(std::string_view text) {
  constexpr auto kSpellings = std::to_array<std::pair<std::string_view, std::string_view>>({
      {"\\", "\\textbackslash{}"},
      {"~", "\\textasciitilde{}"},
      {"^", "\\textasciicircum{}"},
      {"<", "\\textless{}"},
      {">", "\\textgreater{}"},
      {"|", "\\textbar{}"},
      {"[", "{[}"},  // At a row's start, these two would be arguments of the line break before.
      {"*", "{*}"},
      {"σ", "$\\sigma$"},
      {"±", "$\\pm$"},
      {"°", "$^\\circ$"},
      {"–", "--"},
  });
  std::string escaped;
  while (!text.empty()) {
    const auto* spelling = std::find_if(kSpellings.begin(), kSpellings.end(),
                                        [&](const auto& s) { return text.starts_with(s.first); });
    if (spelling != kSpellings.end()) {
      escaped += spelling->second;
      text.remove_prefix(spelling->first.size());
      continue;
    }
    if (std::string_view("#$%&_{}").find(text[0]) != std::string::npos) escaped += '\\';
    escaped += is_control(text[0]) ? ' ' : text[0];
    text.remove_prefix(1);
  }
  return escaped;
}

std::string marked_label(const TableRow& row) {
  if (row.single_draw) return row.label + " (single draw)";
  return row.published ? row.label + " (published)" : row.label;
}

std::string cell_text(const Cell& cell, int decimals) {
  if (!cell.value && !cell.problem.empty()) return cell.problem;
  if (!cell.value) return cell.remark.empty() ? "–" : cell.remark;
  std::string text = fmt::format("{:.{}f}", *cell.value, decimals);
  if (cell.sigma) text += fmt::format(" ± {:.{}f}", *cell.sigma, decimals);
  if (cell.interval) {
    text += fmt::format(" ({0:.{2}f}–{1:.{2}f})", cell.interval->first, cell.interval->second,
                        decimals);
  }
  return cell.remark.empty() ? text : text + " " + cell.remark;
}

/// A cell's fields in a CSV file: its value, and then one for each of these endings of the heading.
constexpr std::array kCsvEndings = {"", " σ", " low", " high", " remark"};

std::array<std::string, kCsvEndings.size()> csv_fields(const Cell& cell) {
  return {cell.value ? fmt::to_string(*cell.value) : csv_field(cell.problem),
          cell.sigma ? fmt::to_string(*cell.sigma) : "",
          cell.interval ? fmt::to_string(cell.interval->first) : "",
          cell.interval ? fmt::to_string(cell.interval->second) : "", csv_field(cell.remark)};
}

TextRow header_text(const Table& table, const Markup& markup) {
  TextRow texts = {markup.escape(table.corner)};
  for (const std::string& column : table.columns) texts.push_back(markup.escape(column));
  return texts;
}

TextRow row_text(const Table& table, const TableRow& row, const Markup& markup) {
  TextRow texts = {markup.escape(marked_label(row))};
  for (const Cell& cell : row.cells) {
    const std::string text = markup.escape(cell_text(cell, table.decimals));
    texts.push_back(cell.bold ? fmt::format("{}{}{}", markup.bold_open, text, markup.bold_close)
                              : text);
  }
  return texts;
}

std::size_t characters_in(std::string_view utf8) {
  return std::count_if(utf8.begin(), utf8.end(), [](char c) { return (c & 0xC0) != 0x80; });
}

/// Padded, so that it also reads well in a terminal.
std::string markdown_grid(const Table& table) {
  const Markup markup{escape_markdown, "**", "**"};
  std::vector<TextRow> rows = {header_text(table, markup)};
  for (const TableRow& row : table.rows) rows.push_back(row_text(table, row, markup));
  std::vector<std::size_t> widths(rows[0].size(), 3);
  for (const TextRow& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      widths[i] = std::max(widths[i], characters_in(row[i]));
    }
  }
  TextRow rule;
  for (const std::size_t width : widths) {
    rule.push_back(std::string(width - 1, '-') + (rule.empty() ? '-' : ':'));
  }
  rows.insert(rows.begin() + 1, rule);

  std::string text;
  for (const TextRow& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      const std::string padding(widths[i] - characters_in(row[i]), ' ');
      text += "| " + (i == 0 ? row[i] + padding : padding + row[i]) + " ";
    }
    text += "|\n";
  }
  return text;
}

std::string latex_table(const Table& table) {
  const Markup markup{escape_latex, "\\textbf{", "}"};
  std::string caption = table.title + ".";
  for (const std::string& note : table.notes) caption += " " + note;
  std::string text = fmt::format(
      "\\begin{{table*}}[htbp]\n\\centering\\footnotesize\\setlength{{\\tabcolsep}}{{3pt}}\n"
      "\\caption{{{}}}\n\\label{{tab:{}}}\n\\sbox0{{%\n"
      "\\begin{{tabular}}{{l{}}}\n\\hline\n{} \\\\\n\\hline\n",
      escape_latex(caption), table.id, std::string(table.columns.size(), 'r'),
      fmt::join(header_text(table, markup), " & "));
  for (const TableRow& row : table.rows) {
    text += fmt::format("{} \\\\\n", fmt::join(row_text(table, row, markup), " & "));
  }
  // Eleven sequences are wider than a page. Without graphicx to shrink them, they use both margins.
  return text + R"(\hline
\end{tabular}}
\ifdefined\resizebox\ifdim\wd0>\linewidth\sbox0{\resizebox{\linewidth}{!}{\usebox0}}\fi\fi
\makebox[\linewidth]{\usebox0}
\end{table*}
)";
}

}  // namespace

std::string to_markdown(const Document& document) {
  std::string text = fmt::format("# {}\n\n", escape_markdown(document.title));
  for (const std::string& note : document.notes) text += "- " + escape_markdown(note) + "\n";
  for (const Table& table : document.tables) {
    text += fmt::format("\n## {}\n\n{}", escape_markdown(table.title), markdown_grid(table));
    if (!table.notes.empty()) text += '\n';
    for (const std::string& note : table.notes) text += escape_markdown(note) + "\n";
  }
  return text;
}

std::string to_latex(const Document& document) {
  std::string text = "% " + escape_latex(document.title) + "\n";
  for (const std::string& note : document.notes) text += "% " + escape_latex(note) + "\n";
  for (const Table& table : document.tables) text += "\n" + latex_table(table);
  return text;
}

std::string to_csv(const Table& table) {
  std::vector<std::string> lines = {csv_field(table.corner)};
  for (const TableRow& row : table.rows) lines.push_back(csv_field(marked_label(row)));
  for (std::size_t kind = 0; kind < kCsvEndings.size(); ++kind) {
    const auto has_field = [&](const TableRow& row) {
      return std::ranges::any_of(row.cells,
                                 [&](const Cell& c) { return !csv_fields(c)[kind].empty(); });
    };
    if (kind > 0 && std::ranges::none_of(table.rows, has_field)) continue;
    for (const std::string& column : table.columns)
      lines[0] += "," + csv_field(column + kCsvEndings[kind]);
    for (std::size_t i = 0; i < table.rows.size(); ++i) {
      for (const Cell& cell : table.rows[i].cells) lines[i + 1] += "," + csv_fields(cell)[kind];
    }
  }
  return fmt::format("{}\n", fmt::join(lines, "\n"));
}

std::string to_html(const Table& table) {
  const Markup markup{escape_html, "<strong>", "</strong>"};
  std::string html = fmt::format(
      "<section id=\"{}\"><h2>{}</h2><div class=\"scroll\"><table>\n"
      "<thead><tr><th>{}</th></tr></thead><tbody>\n",
      table.id, escape_html(table.title), fmt::join(header_text(table, markup), "</th><th>"));
  for (const TableRow& row : table.rows) {
    const TextRow texts = row_text(table, row, markup);
    html += fmt::format("<tr{}><td>{}</td>", row.published ? " class=\"muted\"" : "", texts[0]);
    for (std::size_t i = 0; i < row.cells.size(); ++i) {
      const std::string style = row.cells[i].problem.empty() ? row.cells[i].style : "bad";
      html += fmt::format("<td{}>{}</td>", style.empty() ? "" : " class=\"" + style + "\"",
                          texts[i + 1]);
    }
    html += "</tr>\n";
  }
  html += "</tbody></table></div>\n";
  for (const std::string& note : table.notes) {
    html += "<p class=\"muted\">" + escape_html(note) + "</p>\n";
  }
  return html + "</section>\n";
}

std::string csv_field(std::string text) {
  if (text.find_first_of("=+-@\t\r") == 0) text.insert(0, "'");
  if (text.find_first_of(",;\"\t\r\n") == std::string::npos) return text;
  std::string quoted = "\"";
  for (const char c : text) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

}  // namespace rvoxel::report
