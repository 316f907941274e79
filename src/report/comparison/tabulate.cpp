#include "report/comparison/tabulate.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "report/comparison/draws.hpp"
#include "report/comparison/figure_tables.hpp"
#include "report/comparison/verdict_tables.hpp"

namespace rvoxel::report {
namespace {

void note_unscored(const Runs& runs, Unscored reason, std::string_view text, Document& document) {
  const std::vector<std::string> sequences =
      distinct(those_of(runs, [&](const RunResult& run) { return run.unscored == reason; }),
               &RunResult::sequence);
  if (!sequences.empty())
    document.notes.push_back(fmt::format("{}: {}", fmt::join(sequences, ", "), text));
}

void note_what_weakens_verdicts(const Comparison& comparison, Document& document) {
  if (!comparison.has_repeats() && distinct(comparison.runs, &RunResult::method).size() > 1) {
    document.notes.emplace_back(
        "Any difference between these methods may be chance, so nothing is decided or set in bold. "
        "Add --repeats 5, which varies both RANSAC's seed and the placing of the grids.");
  }
  if (machine_was_busy(comparison.runs)) document.notes.emplace_back(kBusyMachineWarning);
}

}  // namespace

Document tabulate(const Comparison& comparison) {
  Document document{comparison.title, comparison.notes, verdict_tables(comparison)};
  document.verdict_tables = document.tables.size();
  std::ranges::move(figure_tables(comparison), std::back_inserter(document.tables));
  note_what_weakens_verdicts(comparison, document);
  const Runs broken =
      those_of(comparison.runs, [](const RunResult& run) { return !run.complete(); });
  const RunGrid broken_grid(broken);
  for (const RunResult& run : broken) {
    const Runs& alike = broken_grid.at(run.method, run.sequence);
    if (alike.front().id != run.id) continue;
    document.notes.push_back(fmt::format(
        "{} {}{}: {}", run.id, run.status,
        alike.size() > 1 ? fmt::format(" (the first of {})", alike.size()) : "", run.message));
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
