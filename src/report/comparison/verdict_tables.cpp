#include "report/comparison/verdict_tables.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace rvoxel::report {
namespace {

Cell verdict_cell(const Contrast* contrast) {
  if (contrast == nullptr) return {};
  Cell cell{.value = contrast->ratio,
            .bold = contrast->verdict != Outcome::kUndecided,
            .remark = describe(*contrast)};
  if (contrast->low && contrast->high) cell.interval = {*contrast->low, *contrast->high};
  if (cell.bold) cell.style = contrast->verdict == Outcome::kBetter ? "good" : "bad";
  return cell;
}

/// For each sequence, the figure that says most about a run's accuracy there.
std::vector<Metric> leading_metrics(const Runs& runs) {
  std::vector<std::string> open = distinct(runs, &RunResult::sequence);
  std::vector<Metric> metrics;
  for (const Metric& metric : {kAte, kEndToEnd, kThickness}) {
    const std::size_t before = open.size();
    for (const RunResult& run : runs) {
      if (run.figure(metric.key)) std::erase(open, run.sequence);
    }
    if (open.size() < before) metrics.push_back(metric);
  }
  return metrics;
}

class VerdictTabulator {
 public:
  explicit VerdictTabulator(const Comparison& comparison)
      : grid_(comparison.runs), versus_(comparison.versus_method()) {}

  Table overall(const std::vector<Metric>& metrics) const {
    Table table = with_empty_rows("verdicts", "Verdicts against " + versus_);
    for (const Metric& metric : metrics) {
      add_column(table, metric.name, contrasts_of(grid_, versus_, metric),
                 [](const MethodContrast& each) { return &each.overall; });
    }
    table.notes = {fmt::format(
        "Each cell is the method's figure divided by that of {}, over all sequences, with its 95 % "
        "interval over the repeats. Below 1 is better. The verdicts allow for the number of "
        "methods, and hold for these sequences only.",
        versus_)};
    if (std::ranges::count(table.columns, kThickness.name) > 0) {
      table.notes.emplace_back(
          "See the distance between repeats too. Thinner surfaces show that neighbouring scans "
          "agree better, not that the path drifts "
          "less.");
    }
    return table;
  }

  Table by_sequence(const Metric& metric) const {
    Table table = with_empty_rows(fmt::format("verdicts-{}", metric.id),
                                  fmt::format("{} against {}, by sequence", metric.name, versus_));
    const std::vector<MethodContrast> contrasts = contrasts_of(grid_, versus_, metric);
    for (const std::string& sequence : grid_.sequences()) {
      add_column(table, sequence, contrasts,
                 [&](const MethodContrast& each) { return each.on(sequence); });
    }
    table.notes = {"The verdicts allow for the number of cells in this table."};
    return table;
  }

 private:
  Table with_empty_rows(std::string id, std::string title) const {
    Table table{std::move(id), std::move(title), "Method", {}, {}, 3, {}};
    for (const std::string& method : grid_.methods()) {
      if (method != versus_) table.rows.push_back({method, {}});
    }
    return table;
  }

  /// Unless it would be empty.
  template <class Choose>
  static void add_column(Table& table, const std::string& name,
                         const std::vector<MethodContrast>& contrasts, Choose choose) {
    if (std::ranges::none_of(contrasts, [&](const auto& each) { return choose(each) != nullptr; }))
      return;
    table.columns.push_back(name);
    for (TableRow& row : table.rows) {
      const auto found = std::ranges::find(contrasts, row.label, &MethodContrast::method);
      row.cells.push_back(verdict_cell(found == contrasts.end() ? nullptr : choose(*found)));
    }
  }

  RunGrid grid_;
  std::string versus_;
};

}  // namespace

std::vector<Table> verdict_tables(const Comparison& comparison) {
  if (!comparison.has_repeats()) return {};
  const VerdictTabulator tabulator(comparison);
  const std::vector<Metric> leading = leading_metrics(comparison.runs);
  std::vector<Metric> shown = leading;
  shown.insert(shown.end(), {kCpuTime, kWallTime});
  std::vector<Table> tables = {tabulator.overall(shown)};
  if (tables.front().columns.empty()) return {};
  for (const Metric& metric : leading) {
    if (Table table = tabulator.by_sequence(metric); table.columns.size() > 1)
      tables.push_back(std::move(table));
  }
  return tables;
}

std::string describe(const Contrast& contrast) {
  std::string text = name_of(contrast.verdict);
  if (!contrast.reason.empty()) text += ": " + contrast.reason;
  if (contrast.repeats_needed)
    text += fmt::format("; needs about {} repeats", *contrast.repeats_needed);
  const Losses& own = contrast.losses;
  const Losses& other = contrast.versus_losses;
  if (own.lost + other.lost > 0) {
    text += fmt::format("; lost {}/{} against {}/{}", own.lost, own.runs, other.lost, other.runs);
  }
  return contrast.single_draw ? text + "; a single draw" : text;
}

}  // namespace rvoxel::report
