#include "sweep/gate/gate.hpp"

#include <fmt/format.h>
#include <spdlog/spdlog.h>

#include <algorithm>
#include <iterator>
#include <rvoxel/core/error.hpp>

#include "cli/program.hpp"
#include "support/output_file.hpp"
#include "sweep/agreement.hpp"
#include "sweep/exec/results.hpp"
#include "sweep/gate/demand.hpp"
#include "sweep/gate/repeats.hpp"

namespace rvoxel::sweep {
namespace {

/// `expected` is null for a job that the baseline does not have.
Verdict verdict_on(const report::RunResult& result, const report::Figures* expected,
                   const Baseline& baseline) {
  if (!result.complete()) return {result.id, {}, {result.status + ": " + result.message}};
  if (expected == nullptr) return {result.id, {"not in the baseline; add it with --update"}, {}};
  Verdict verdict{result.id, {}, {}};
  for (const auto& [key, value] : *expected) {
    if (key == "scans") verdict.hold_count(key, value, static_cast<double>(result.scans));
    if (key == "pairs") verdict.hold_count(key, value, result.figure(key).value_or(0));
    if (const auto tolerance = baseline.tolerances.find(key);
        tolerance != baseline.tolerances.end()) {
      verdict.hold_figure(key, value, result.figure(key), tolerance->second.limit(value));
    }
  }
  return verdict;
}

Baseline requested_baseline(const CheckRequest& request, const report::Runs& results) {
  Baseline baseline = request.update && !exists(request.baseline) ? new_baseline()
                                                                  : read_baseline(request.baseline);
  for (const std::string& tolerance : request.tolerances) set_tolerance(baseline, tolerance);
  baseline.false_alarm_percent = request.false_alarm_percent.value_or(baseline.false_alarm_percent);
  if (request.update) record_runs(baseline, results);
  if (baseline.runs.empty() && baseline.repeats.empty()) {
    throw InputError(request.baseline.string() + ": holds no runs; fill it with --update");
  }
  return baseline;
}

}  // namespace

std::vector<Verdict> judge(const report::Runs& results, const Baseline& baseline) {
  report::Runs repeats;
  std::ranges::copy_if(results, std::back_inserter(repeats),
                       [](const report::RunResult& run) { return run.repeat.has_value(); });
  std::vector<Verdict> verdicts = judge_repeats(repeats, baseline);
  std::map<std::string, report::Figures> unmatched = baseline.runs;
  for (const report::RunResult& result : results) {
    if (result.repeat) continue;
    const auto expected =
        unmatched.extract(baseline.runs.contains(result.id) ? result.id : result.former_id);
    verdicts.push_back(verdict_on(result, expected ? &expected.mapped() : nullptr, baseline));
  }
  for (const auto& [id, figures] : unmatched) {
    verdicts.push_back({id, {}, {"missing: the baseline has this run, and the sweep does not"}});
  }
  return verdicts;
}

int check_sweep(const CheckRequest& request) {
  if (request.baseline.empty() && request.demands.empty()) {
    throw InputError("check needs --baseline FILE, or --require 'A better than B'");
  }
  const Layout layout{request.folder};
  report::Runs results = results_of(layout, read_plan(layout));
  add_repeat_distances(layout, results);
  const Baseline baseline =
      request.baseline.empty() ? Baseline{} : requested_baseline(request, results);

  std::vector<Verdict> verdicts;
  if (!request.baseline.empty()) verdicts = judge(results, baseline);
  for (const std::string& demand : request.demands)
    verdicts.push_back(judge_demand(demand, results));
  if (!baseline.repeats.empty()) {
    fmt::print(
        "Repeats are held by their geometric means, with limits for {:g} % of false alarms.\n",
        baseline.false_alarm_percent);
  }
  print_verdicts(verdicts);
  if (!request.junit.empty()) write_file(request.junit, junit_xml(verdicts));
  const bool passed = count_failed(verdicts) == 0;
  if (request.update && passed) {
    write_baseline(request.baseline, baseline);
    spdlog::info("wrote the baseline {}", request.baseline.string());
  } else if (request.update) {
    spdlog::error("{} was not written, because of the failures above", request.baseline.string());
  }
  return passed ? cli::kExitDone : cli::kExitFailed;
}

}  // namespace rvoxel::sweep
