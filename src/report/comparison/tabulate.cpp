#include "report/comparison/tabulate.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>

#include "report/run_record.hpp"

namespace rvoxel::report {
namespace {

using Runs = std::vector<RunResult>;

/// One figure of a run. Lower is better for all of them.
struct Metric {
  const char* id;
  const char* key;
  const char* title;
  int decimals;
  /// Time and memory that were measured on other hardware do not compete for the bold type.
  bool hardware_bound = false;
};

constexpr Metric kAte{"ate", "ate_rmse_m", "ATE RMSE (m)", 3};
constexpr Metric kPaperAte{"ate-paper", "ate_paper_protocol_m",
                           "ATE RMSE by the paper's protocol (m)", 3};
constexpr Metric kTime{"time", "mean_ms", "Time per scan (ms)", 2, true};
constexpr std::array kOtherMetrics = {
    Metric{"drift", "kitti_translation_percent", "KITTI drift, translation (%)", 3},
    Metric{"drift-rotation", "kitti_rotation_deg_per_100m", "KITTI drift, rotation (°/100 m)", 3},
    Metric{"end-to-end", "end_to_end_m", "End-to-end error (m)", 3},
    kTime,
    Metric{"memory", "peak_rss_mb", "Peak memory (MB)", 0, true},
};

template <class Predicate>
Runs those_of(const Runs& runs, Predicate keep) {
  Runs kept;
  std::copy_if(runs.begin(), runs.end(), std::back_inserter(kept), keep);
  return kept;
}

Runs runs_of(const Runs& runs, const std::string& method, const std::string& sequence) {
  return those_of(runs,
                  [&](const RunResult& r) { return r.method == method && r.sequence == sequence; });
}

bool is_ate(std::string_view key) {
  return key == kAte.key || key == kPaperAte.key;
}

const char* text_of(Unscored reason) {
  if (reason == Unscored::kNo) return "";
  return reason == Unscored::kNoGroundTruth ? "no ground truth" : "not scored";
}

/// The mean over seeds. If one failed, the mean of the others would flatter the method.
Cell mean_cell(const Runs& runs, const std::string& key) {
  const Runs broken = those_of(runs, [](const RunResult& run) { return !run.complete(); });
  if (!broken.empty()) {
    const bool all = broken.size() == runs.size();
    return {.problem = broken[0].status +
                       (all ? "" : fmt::format(" ({} of {})", broken.size(), runs.size()))};
  }
  if (runs.empty()) return {};
  double sum = 0;
  for (const RunResult& run : runs) {
    const std::optional<double> value = run.figure(key);
    if (!value) return {.problem = is_ate(key) ? text_of(run.unscored) : ""};
    sum += *value;
  }
  return {sum / static_cast<double>(runs.size())};
}

Cell sample_sigma_cell(const Runs& runs, const std::string& key) {
  const std::optional<double> mean = mean_cell(runs, key).value;
  if (!mean || runs.size() < 2) return {};
  double sum = 0;
  for (const RunResult& run : runs) sum += std::pow(run.figures.at(key) - *mean, 2);
  return {std::sqrt(sum / static_cast<double>(runs.size() - 1))};
}

/// Over the first cells, one for each weight; nothing unless all that count have a value.
Cell average_cell(const std::vector<Cell>& cells, const std::vector<double>& weights) {
  double sum = 0;
  double total_weight = 0;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    if (weights[i] == 0) continue;
    const std::optional<double>& value = cells[i].value;
    if (!value) return {};
    sum += weights[i] * *value;
    total_weight += weights[i];
  }
  return total_weight > 0 ? Cell{sum / total_weight} : Cell{};
}

bool has_value(const TableRow& row) {
  return std::any_of(row.cells.begin(), row.cells.end(),
                     [](const Cell& cell) { return cell.value.has_value(); });
}

/// Values that print alike are equally good.
void mark_best(Table& table, std::size_t column, bool with_published) {
  std::vector<std::pair<double, Cell*>> rivals;
  for (TableRow& row : table.rows) {
    Cell& cell = row.cells[column];
    if (!cell.value || (row.published && !with_published)) continue;
    rivals.emplace_back(std::round(*cell.value * std::pow(10, table.decimals)), &cell);
  }
  if (rivals.size() < 2) return;
  const double lowest = std::min_element(rivals.begin(), rivals.end())->first;
  for (const auto& [value, cell] : rivals) cell->best = value == lowest;
}

class Tabulator {
 public:
  explicit Tabulator(const Comparison& comparison)
      : runs_(comparison.runs),
        quoted_(those_of(comparison.published, [](const RunResult& r) { return !r.seed; })),
        quoted_seeds_(those_of(comparison.published, [](const RunResult& r) { return r.seed; })),
        credit_(comparison.published_credit) {
    for (const RunResult& run : runs_) {
      if (run.seed && std::count(seeds_.begin(), seeds_.end(), *run.seed) == 0) {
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
    for (const Metric& metric : kOtherMetrics) add(by_sequence(metric));
    add(by_module());
    if (seeds_.size() > 1) {
      add(by_seed(kAte));
      if (protocols_differ()) add(by_seed(kPaperAte));
      add(by_seed(kTime));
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

  bool protocols_differ() const {
    return !quoted_.empty() || std::any_of(runs_.begin(), runs_.end(), [](const RunResult& run) {
      return std::abs(run.figure(kAte.key).value_or(0) - run.figure(kPaperAte.key).value_or(0)) >
             1e-6;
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
      row.cells.push_back(average_cell(row.cells, ones));
      row.cells.push_back(average_cell(row.cells, scans));
    }
    table.columns.insert(table.columns.end(), {"Mean", "Frame-weighted mean"});
  }

  Table by_sequence(const Metric& metric) const {
    Table table{metric.id, metric.title, "Method", sequences_with(metric), {}, metric.decimals, {}};
    for (const Runs* runs : {&runs_, &quoted_}) {
      for (const std::string& method : distinct(*runs, &RunResult::method)) {
        TableRow& row = table.rows.emplace_back(TableRow{method, {}, runs == &quoted_});
        for (const std::string& sequence : table.columns) {
          row.cells.push_back(mean_cell(runs_of(*runs, method, sequence), metric.key));
        }
      }
    }
    if (!table.columns.empty()) add_averages(table, metric);
    for (std::size_t i = 0; i < table.columns.size(); ++i) {
      mark_best(table, i, !metric.hardware_bound);
    }
    if (seeds_.size() > 1) table.notes.emplace_back("Each figure is the mean over its seeds.");
    return table;
  }

  /// A row for each method on each sequence, where `cells_of` gives it something to show.
  template <class CellsOf>
  void add_run_rows(Table& table, const Runs& quoted, CellsOf cells_of) const {
    for (const std::string& sequence : distinct(runs_, &RunResult::sequence)) {
      for (const Runs* all : {&runs_, &quoted}) {
        for (const std::string& method : distinct(*all, &RunResult::method)) {
          TableRow row{fmt::format("{}, {}", sequence, method),
                       cells_of(runs_of(*all, method, sequence)), all == &quoted};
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
        cells.push_back(mean_cell(runs, "modules_ms." + name));
      }
      return cells;
    });
    return table;
  }

  Table by_seed(const Metric& metric) const {
    Table table{fmt::format("seeds-{}", metric.id),
                fmt::format("{} by seed", metric.title),
                "Sequence, method",
                {},
                {},
                metric.decimals + (metric.hardware_bound ? 0 : 1),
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
      cells.push_back(sample_sigma_cell(runs, metric.key));
      return cells;
    });
    return table;
  }

  const Runs& runs_;
  Runs quoted_;
  Runs quoted_seeds_;
  std::string credit_;
  std::vector<int> seeds_;
  std::vector<Table> tables_;
};

void note_unscored(const Runs& runs, Unscored reason, std::string_view text, Document& document) {
  const std::vector<std::string> sequences =
      distinct(those_of(runs, [&](const RunResult& run) { return run.unscored == reason; }),
               &RunResult::sequence);
  if (!sequences.empty())
    document.notes.push_back(fmt::format("{}: {}", fmt::join(sequences, ", "), text));
}

}  // namespace

Document tabulate(const Comparison& comparison) {
  Document document{comparison.title, comparison.notes, Tabulator(comparison).tables()};
  const Runs broken =
      those_of(comparison.runs, [](const RunResult& run) { return !run.complete(); });
  for (const RunResult& run : broken) {
    const Runs seeds = runs_of(broken, run.method, run.sequence);
    if (seeds.front().id != run.id) continue;
    document.notes.push_back(
        fmt::format("{} {}{}: {}", run.id, run.status,
                    seeds.size() > 1 ? fmt::format(" (the first of {} seeds)", seeds.size()) : "",
                    run.message));
  }
  note_unscored(comparison.runs, Unscored::kNoGroundTruth,
                "no ground truth was found, so the ATE is missing and its averages are over the "
                "other sequences. Give the file with --gt, or put it where docs/datasets.md says.",
                document);
  note_unscored(comparison.runs, Unscored::kNotPaired,
                "not every run could be scored against the ground truth. Its warnings say why.",
                document);
  const auto warned = std::count_if(comparison.runs.begin(), comparison.runs.end(),
                                    [](const RunResult& run) { return !run.warnings.empty(); });
  if (warned > 0) {
    document.notes.push_back(fmt::format("Runs with warnings: {} of {}; report.html lists them.",
                                         warned, comparison.runs.size()));
  }
  return document;
}

}  // namespace rvoxel::report
