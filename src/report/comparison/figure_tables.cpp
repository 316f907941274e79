#include "report/comparison/figure_tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "report/comparison/contrast.hpp"
#include "report/comparison/draws.hpp"
#include "report/run_record.hpp"

namespace rvoxel::report {
namespace {

std::string heading_of(const Metric& metric) {
  return fmt::format("{} ({})", metric.name, metric.unit);
}

bool is_ate(std::string_view key) {
  return key == kAte.key || key == kPaperAte.key;
}

const char* text_of(Unscored reason) {
  if (reason == Unscored::kNo) return "";
  return reason == Unscored::kNoGroundTruth ? "no ground truth" : "not scored";
}

std::string lost_remark(std::size_t lost) {
  return lost > 0 ? fmt::format("({} lost)", lost) : "";
}

std::size_t count_lost(const Runs& runs) {
  return losses_of(runs, loss_limit_m(runs)).lost;
}

/// The mean and the sample σ of the runs that are not lost. If one is missing for another reason,
/// the mean of the others might flatter the method.
Cell spread_cell(const Runs& runs, const std::string& key) {
  const Runs broken =
      those_of(runs, [](const RunResult& r) { return !r.complete() && !r.lost_track; });
  if (!broken.empty()) {
    const bool all = broken.size() == runs.size();
    return {.problem = broken[0].status +
                       (all ? "" : fmt::format(" ({} of {})", broken.size(), runs.size()))};
  }
  const double limit_m = loss_limit_m(runs);
  std::vector<double> values;
  for (const RunResult& run : runs) {
    if (is_lost(run, limit_m)) continue;
    const std::optional<double> value = run.figure(key);
    if (!value) return {.problem = is_ate(key) ? text_of(run.unscored) : ""};
    values.push_back(*value);
  }
  if (values.empty()) return {.problem = runs.empty() ? "" : "lost"};
  Cell cell{.value = mean_of(values), .remark = lost_remark(runs.size() - values.size())};
  if (values.size() > 1)
    cell.sigma = std::sqrt(scatter_of(values) / static_cast<double>(values.size() - 1));
  return cell;
}

/// Seeds leave the grids where they are, so only repeats show how much a figure varies.
Cell mean_cell(const Runs& runs, const std::string& key) {
  Cell cell = spread_cell(runs, key);
  if (cell.sigma && !runs.front().repeat) cell.sigma.reset();
  return cell;
}

/// Over the first cells, one for each weight; nothing unless all that count have a value.
Cell average_cell(const std::vector<Cell>& cells, const std::vector<double>& weights,
                  std::size_t lost) {
  double sum = 0;
  double variance = 0;
  double total_weight = 0;
  bool has_sigma = true;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    if (weights[i] == 0) continue;
    const Cell& cell = cells[i];
    if (!cell.value) return {};
    sum += weights[i] * *cell.value;
    variance += std::pow(weights[i] * cell.sigma.value_or(0), 2);
    has_sigma = has_sigma && cell.sigma;
    total_weight += weights[i];
  }
  if (total_weight == 0) return {};
  Cell average{.value = sum / total_weight, .remark = lost_remark(lost)};
  if (has_sigma) average.sigma = std::sqrt(variance) / total_weight;
  return average;
}

bool has_value(const TableRow& row) {
  return std::any_of(row.cells.begin(), row.cells.end(),
                     [](const Cell& cell) { return cell.value.has_value(); });
}

/// Sets the lowest figure of a column in bold, if every other method is decidedly worse there.
void mark_decided(Table& table, std::size_t sequences, const RunGrid& grid, const Metric& metric) {
  std::map<std::string, std::vector<MethodContrast>> against;
  for (std::size_t column = 0; column < table.columns.size(); ++column) {
    const auto figure = [&](const TableRow& row) {
      return row.published ? HUGE_VAL : row.cells[column].value.value_or(HUGE_VAL);
    };
    TableRow& lowest = *std::ranges::min_element(table.rows, {}, figure);
    if (std::isinf(figure(lowest))) continue;
    const auto [rivals, is_new] = against.try_emplace(lowest.label);
    if (is_new) rivals->second = contrasts_of(grid, lowest.label, metric);
    const auto is_worse = [&](const MethodContrast& rival) {
      const Contrast* contrast =
          column < sequences ? rival.on(table.columns[column]) : &rival.overall;
      return contrast != nullptr && contrast->verdict == Outcome::kWorse;
    };
    lowest.cells[column].bold =
        !rivals->second.empty() && std::ranges::all_of(rivals->second, is_worse);
  }
}

class Tabulator {
 public:
  explicit Tabulator(const Comparison& comparison)
      : runs_(comparison.runs),
        grid_(runs_),
        has_repeats_(comparison.has_repeats()),
        quoted_(those_of(comparison.published, [](const RunResult& r) { return !r.seed; })),
        quoted_seeds_(those_of(comparison.published, [](const RunResult& r) { return r.seed; })),
        credit_(comparison.published_credit) {
    for (const RunResult& run : runs_) {
      if (run.seed && !run.repeat && std::count(seeds_.begin(), seeds_.end(), *run.seed) == 0) {
        seeds_.push_back(*run.seed);
      }
    }
  }

  std::vector<Table> tables() {
    add(by_sequence(kAte));
    if (protocols_differ()) {
      Table table = by_sequence(kPaperAte);
      table.notes.emplace_back(
          "The paper aligns the LiDAR's positions directly with the camera's or the prism's.");
      add(std::move(table));
    }
    if (some_lack_ate()) {
      add(by_sequence(kThickness));
      add(by_sequence(kRepeatDistance));
    }
    for (const Metric& metric : {kDrift, kTurnDrift, kEndToEnd, kWallTime, kCpuTime, kMemory}) {
      add(by_sequence(metric));
    }
    add(by_module());
    if (seeds_.size() > 1) {
      add(by_seed(kAte));
      if (protocols_differ()) add(by_seed(kPaperAte));
      add(by_seed(kWallTime));
    }
    return std::move(tables_);
  }

 private:
  void add(Table table) {
    std::erase_if(table.rows, [](const TableRow& row) { return row.published && !has_value(row); });
    const auto any_row = [&](auto test) {
      return std::any_of(table.rows.begin(), table.rows.end(), test);
    };
    if (table.columns.empty() || !any_row([](const TableRow& row) { return !row.published; })) {
      return;
    }
    if (any_row([](const TableRow& row) { return row.published; })) table.notes.push_back(credit_);
    tables_.push_back(std::move(table));
  }

  bool some_lack_ate() const {
    return std::ranges::any_of(
        runs_, [](const RunResult& run) { return run.complete() && !run.figure(kAte.key); });
  }

  bool protocols_differ() const {
    return !quoted_.methods().empty() ||
           std::any_of(runs_.begin(), runs_.end(), [](const RunResult& run) {
             return std::abs(run.figure(kAte.key).value_or(0) -
                             run.figure(kPaperAte.key).value_or(0)) > 1e-6;
           });
  }

  /// Those on which some method gave the figure. One on which all failed stays, to show that,
  /// unless no sequence gives the figure and it is not the first table's. So does one whose ATE is
  /// missing.
  std::vector<std::string> sequences_with(const Metric& metric) const {
    const auto gives = [&](const RunResult& run) { return run.figures.contains(metric.key); };
    const bool given = std::any_of(runs_.begin(), runs_.end(), gives);
    const bool nothing_ran =
        std::none_of(runs_.begin(), runs_.end(), std::mem_fn(&RunResult::complete));
    std::vector<std::string> sequences = distinct(runs_, &RunResult::sequence);
    std::erase_if(sequences, [&](const std::string& sequence) {
      const Runs done = those_of(
          runs_, [&](const RunResult& run) { return run.sequence == sequence && run.complete(); });
      if (done.empty()) return !given && !(nothing_ran && tables_.empty());
      if (is_ate(metric.key) && done.front().unscored != Unscored::kNo) return false;
      return std::none_of(done.begin(), done.end(), gives);
    });
    return sequences;
  }

  double scans_in(const std::string& sequence) const {
    std::size_t scans = 0;
    for (const RunResult& run : runs_) {
      if (run.sequence == sequence) scans = std::max(scans, run.scans);
    }
    return static_cast<double>(scans);
  }

  bool lacks_ground_truth(const std::string& sequence) const {
    return std::ranges::any_of(runs_, [&](const RunResult& run) {
      return run.sequence == sequence && run.unscored == Unscored::kNoGroundTruth;
    });
  }

  void add_averages(Table& table, const Metric& metric) const {
    std::vector<double> ones;
    std::vector<double> scans;
    for (const std::string& sequence : table.columns) {
      ones.push_back(is_ate(metric.key) && lacks_ground_truth(sequence) ? 0 : 1);
      scans.push_back(ones.back() * scans_in(sequence));
    }
    for (TableRow& row : table.rows) {
      std::size_t lost = 0;
      for (const std::string& sequence : table.columns) {
        lost += row.published ? 0 : count_lost(grid_.at(row.label, sequence));
      }
      row.cells.push_back(average_cell(row.cells, ones, lost));
      row.cells.push_back(average_cell(row.cells, scans, lost));
    }
    table.columns.insert(table.columns.end(), {"Mean", "Frame-weighted mean"});
  }

  bool is_single_draw(const std::string& method) const {
    return has_repeats_ && std::ranges::none_of(runs_, [&](const RunResult& run) {
             return run.method == method && run.repeat;
           });
  }

  Table by_sequence(const Metric& metric) const {
    Table table{metric.id, heading_of(metric), "Method", sequences_with(metric),
                {},        metric.decimals,    {}};
    const std::size_t sequences = table.columns.size();
    if (sequences == 0) return table;
    for (const RunGrid* grid : {&grid_, &quoted_}) {
      for (const std::string& method : grid->methods()) {
        const bool is_quoted = grid == &quoted_;
        TableRow& row = table.rows.emplace_back(
            TableRow{method, {}, is_quoted, !is_quoted && is_single_draw(method)});
        for (const std::string& sequence : table.columns) {
          row.cells.push_back(mean_cell(grid->at(method, sequence), metric.key));
        }
      }
    }
    add_averages(table, metric);
    if (seeds_.size() > 1) table.notes.emplace_back("Each figure is the mean over its seeds.");
    if (!has_repeats_) return table;
    table.notes.emplace_back(
        "Each figure is the mean ± σ over its repeats, without the lost ones.");
    if (grid_.methods().size() > 1 && std::string_view(metric.key) != kRepeatDistance.key) {
      mark_decided(table, sequences, grid_, metric);
      table.notes.emplace_back("Bold is decidedly better than every other method that was run.");
    }
    return table;
  }

  /// A row for each method on each sequence, where `cells_of` gives it something to show.
  template <class CellsOf>
  void add_run_rows(Table& table, const RunGrid& quoted, CellsOf cells_of) const {
    for (const std::string& sequence : grid_.sequences()) {
      for (const RunGrid* all : {&grid_, &quoted}) {
        for (const std::string& method : all->methods()) {
          TableRow row{fmt::format("{}, {}", sequence, method), cells_of(all->at(method, sequence)),
                       all == &quoted};
          if (has_value(row)) table.rows.push_back(std::move(row));
        }
      }
    }
  }

  Table by_module() const {
    Table table{"modules", "Time per scan by module (ms)", "Sequence, method", {}, {}, 2, {}};
    table.columns.assign(kModuleNames.begin(), kModuleNames.end());
    add_run_rows(table, quoted_, [&](const Runs& runs) {
      std::vector<Cell> cells;
      cells.reserve(table.columns.size());
      for (const std::string& name : table.columns) {
        const Cell mean = mean_cell(runs, "modules_ms." + name);
        cells.push_back({mean.value, mean.problem});
      }
      return cells;
    });
    return table;
  }

  Table by_seed(const Metric& metric) const {
    Table table{fmt::format("seeds-{}", metric.id),
                fmt::format("{} by seed", heading_of(metric)),
                "Sequence, method",
                {},
                {},
                metric.decimals + (metric.kind == Metric::Kind::kAccuracy ? 1 : 0),
                {}};
    for (const int seed : seeds_) table.columns.push_back(fmt::format("Seed {}", seed));
    table.columns.insert(table.columns.end(), {"Mean", "Sample σ"});
    add_run_rows(table, quoted_seeds_, [&](const Runs& runs) {
      std::vector<Cell> cells;
      cells.reserve(table.columns.size());
      for (const int seed : seeds_) {
        cells.push_back(mean_cell(
            those_of(runs, [&](const RunResult& run) { return run.seed == seed; }), metric.key));
      }
      cells.push_back(mean_cell(runs, metric.key));
      cells.push_back({spread_cell(runs, metric.key).sigma});
      return cells;
    });
    return table;
  }

  const Runs& runs_;
  RunGrid grid_;
  bool has_repeats_;
  RunGrid quoted_;
  RunGrid quoted_seeds_;
  std::string credit_;
  std::vector<int> seeds_;
  std::vector<Table> tables_;
};

}  // namespace

std::vector<Table> figure_tables(const Comparison& comparison) {
  return Tabulator(comparison).tables();
}

}  // namespace rvoxel::report
