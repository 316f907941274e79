#include "sweep/gate/gate.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <spdlog/spdlog.h>

#include <algorithm>
#include <rvoxel/core/error.hpp>

#include "cli/program.hpp"
#include "report/html.hpp"
#include "support/output_file.hpp"
#include "sweep/exec/results.hpp"

namespace rvoxel::sweep {
namespace {

void judge_count(const std::string& key, double expected, double count, Verdict& verdict) {
  if (count >= expected) return;
  verdict.failures.push_back(
      fmt::format("shortened: {} {}, where the baseline has {}", count, key, expected));
}

void judge_figure(const std::string& key, double expected, std::optional<double> value,
                  const Tolerance& tolerance, Verdict& verdict) {
  if (!value) {
    verdict.failures.push_back(
        fmt::format("{} is missing, where the baseline has {:.4f}", key, expected));
    return;
  }
  const double limit = tolerance.limit(expected);
  const std::string change =
      expected > 0 ? fmt::format("{:+.1f} %", 100 * (*value / expected - 1)) : "";
  verdict.lines.push_back(fmt::format("{:<28} {:>10.4f} -> {:>10.4f} {:>10}   limit {:.4f}", key,
                                      expected, *value, change, limit));
  if (*value <= limit) return;
  verdict.failures.push_back(fmt::format("regression: {} rose from {:.4f} to {:.4f}, past {:.4f}",
                                         key, expected, *value, limit));
}

Verdict verdict_on(const report::RunResult& result, const Baseline& baseline) {
  if (!result.complete()) return {result.id, {}, {result.status + ": " + result.message}};
  const auto expected = baseline.runs.find(result.id);
  if (expected == baseline.runs.end()) {
    return {result.id, {"not in the baseline; add it with --update"}, {}};
  }
  Verdict verdict{result.id, {}, {}};
  for (const auto& [key, value] : expected->second) {
    if (key == "scans") judge_count(key, value, static_cast<double>(result.scans), verdict);
    if (key == "pairs") judge_count(key, value, result.figure(key).value_or(0), verdict);
    if (const auto tolerance = baseline.tolerances.find(key);
        tolerance != baseline.tolerances.end()) {
      judge_figure(key, value, result.figure(key), tolerance->second, verdict);
    }
  }
  return verdict;
}

std::ptrdiff_t count_failed(const std::vector<Verdict>& verdicts) {
  return std::count_if(verdicts.begin(), verdicts.end(),
                       [](const Verdict& verdict) { return !verdict.failures.empty(); });
}

/// XML cannot hold control characters, not even escaped.
std::string xml_text(std::string text) {
  std::replace_if(
      text.begin(), text.end(), [](unsigned char c) { return c < ' ' && c != '\n'; }, ' ');
  return report::escape_html(text);
}

void print_verdicts(const std::vector<Verdict>& verdicts) {
  for (const Verdict& verdict : verdicts) {
    fmt::print("{} {}\n", verdict.failures.empty() ? "ok  " : "FAIL", verdict.id);
    for (const std::string& line : verdict.lines) fmt::print("       {}\n", line);
    for (const std::string& failure : verdict.failures) fmt::print("     ! {}\n", failure);
  }
  const std::ptrdiff_t failed = count_failed(verdicts);
  fmt::print("{} passed, {} failed\n", std::ssize(verdicts) - failed, failed);
}

}  // namespace

std::vector<Verdict> judge(const std::vector<report::RunResult>& results,
                           const Baseline& baseline) {
  std::vector<Verdict> verdicts;
  std::map<std::string, report::Figures> unmatched = baseline.runs;
  for (const report::RunResult& result : results) {
    verdicts.push_back(verdict_on(result, baseline));
    unmatched.erase(result.id);
  }
  for (const auto& [id, figures] : unmatched) {
    verdicts.push_back({id, {}, {"missing: the baseline has this run, and the sweep does not"}});
  }
  return verdicts;
}

std::string junit_xml(const std::vector<Verdict>& verdicts) {
  std::string cases;
  for (const Verdict& verdict : verdicts) {
    cases +=
        fmt::format("  <testcase classname=\"rvoxel_sweep\" name=\"{}\">\n", xml_text(verdict.id));
    if (!verdict.failures.empty()) {
      cases += fmt::format("    <failure message=\"{0}\">{0}</failure>\n",
                           xml_text(fmt::to_string(fmt::join(verdict.failures, "; "))));
    }
    cases += fmt::format("    <system-out>{}</system-out>\n  </testcase>\n",
                         xml_text(fmt::to_string(fmt::join(verdict.lines, "\n"))));
  }
  return fmt::format(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
      "<testsuite name=\"rvoxel_sweep check\" tests=\"{}\" failures=\"{}\" errors=\"0\">\n"
      "{}</testsuite>\n",
      verdicts.size(), count_failed(verdicts), cases);
}

int check_sweep(const CheckRequest& request) {
  const Layout layout{request.folder};
  const std::vector<report::RunResult> results = results_of(layout, read_plan(layout));
  Baseline baseline = request.update && !exists(request.baseline) ? new_baseline()
                                                                  : read_baseline(request.baseline);
  for (const std::string& tolerance : request.tolerances) set_tolerance(baseline, tolerance);
  if (request.update) record_runs(baseline, results);
  if (baseline.runs.empty()) {
    throw InputError(request.baseline.string() + ": holds no runs; fill it with --update");
  }

  const std::vector<Verdict> verdicts = judge(results, baseline);
  print_verdicts(verdicts);
  if (!request.junit.empty()) write_file(request.junit, junit_xml(verdicts));
  const bool passed = count_failed(verdicts) == 0;
  if (request.update && passed) {
    write_baseline(request.baseline, baseline);
    spdlog::info("wrote the baseline {}", request.baseline.string());
  } else if (request.update) {
    spdlog::error("{} was not written, because not every run is complete",
                  request.baseline.string());
  }
  return passed ? cli::kExitDone : cli::kExitFailed;
}

}  // namespace rvoxel::sweep
