#include "sweep/gate/repeats.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "report/comparison/draws.hpp"

namespace rvoxel::sweep {
namespace {

using report::Draws;
using report::Runs;

/// How far the mean of the new logarithms exceeds the old ones' with no more than this chance, if
/// nothing has changed. Pooling both spreads finds a small rise. The baseline's alone finds a rise
/// that comes with a wide spread of its own. So each is given half of the chance.
double chance_margin(const std::vector<double>& old_logs, const std::vector<double>& new_logs,
                     double chance) {
  const auto old_count = static_cast<double>(old_logs.size());
  const auto new_count = static_cast<double>(new_logs.size());
  const auto margin = [&](double scatter, double dof) {
    if (dof < 1) return HUGE_VAL;
    return report::student_quantile(chance / 2, dof) *
           std::sqrt(scatter / dof * (1 / old_count + 1 / new_count));
  };
  const double old_scatter = report::scatter_of(old_logs);
  const double least =
      std::min(margin(old_scatter, old_count - 1),
               margin(old_scatter + report::scatter_of(new_logs), old_count + new_count - 2));
  return std::isinf(least) ? 0 : least;  // Without any spread, the tolerance alone decides.
}

void hold_losses(const report::Losses& before, const report::Losses& now, double chance,
                 Verdict& verdict) {
  if (before.lost + now.lost == 0) return;
  const std::string counts = fmt::format("{} of {} repeats are lost, and {} of {} in the baseline",
                                         now.lost, now.runs, before.lost, before.runs);
  verdict.lines.push_back(counts);
  // A few repeats are too few for the test, whatever they show.
  const bool is_plain = now.lost == now.runs || (before.lost == 0 && 2 * now.lost > now.runs);
  if ((is_plain && before.lost < before.runs) || report::fisher_tail(now, before) < chance) {
    verdict.failures.push_back("regression: " + counts);
  }
}

/// Of the complete runs.
std::optional<double> fewest(const Runs& runs, const std::string& key) {
  std::optional<double> least;
  for (const report::RunResult& run : runs) {
    const double count =
        key == "scans" ? static_cast<double>(run.scans) : run.figure(key).value_or(0);
    if (run.complete()) least = std::min(least.value_or(count), count);
  }
  return least;
}

std::vector<std::string> held_figures(const Runs& old_runs, const Baseline& baseline) {
  std::vector<std::string> keys;
  for (const auto& entry : baseline.tolerances) {
    const auto has_it = [&](const report::RunResult& run) {
      return run.lost_track || run.figure(entry.first);
    };
    if (std::ranges::all_of(old_runs, has_it)) keys.push_back(entry.first);
  }
  return keys;
}

void hold_repeats(const Runs& old_runs, const Runs& runs, const Baseline& baseline, double chance,
                  Verdict& verdict) {
  for (const char* key : {"scans", "pairs"}) {
    verdict.hold_count(key, fewest(old_runs, key).value_or(0),
                       fewest(runs, key).value_or(HUGE_VAL));
  }
  const double limit_m = std::max(report::loss_limit_m(old_runs), report::loss_limit_m(runs));
  hold_losses(report::losses_of(old_runs, limit_m), report::losses_of(runs, limit_m), chance,
              verdict);
  for (const std::string& key : held_figures(old_runs, baseline)) {
    const Draws before = report::draws_of(old_runs, key, limit_m);
    const Draws now = report::draws_of(runs, key, limit_m);
    if (before.logs.empty()) continue;
    const double expected = std::exp(report::mean_of(before.logs));
    if (!now.is_whole) {
      verdict.hold_figure(key, expected, std::nullopt, 0);
    } else if (!now.logs.empty()) {
      const double by_chance = expected * std::exp(chance_margin(before.logs, now.logs, chance));
      verdict.hold_figure(key, expected, std::exp(report::mean_of(now.logs)),
                          std::max(baseline.tolerances.at(key).limit(expected), by_chance));
    }
  }
}

Verdict verdict_on_repeats(const Runs& old_runs, const Runs& runs, const Baseline& baseline,
                           double chance) {
  const report::RunResult& any = (runs.empty() ? old_runs : runs).front();
  Verdict verdict{fmt::format("{}, {}", any.sequence, any.method), {}, {}};
  for (const report::RunResult& run : runs) {
    if (run.complete() || run.lost_track) continue;
    verdict.failures.push_back(fmt::format("{} {}: {}", run.id, run.status, run.message));
  }
  if (!verdict.failures.empty()) return verdict;
  if (old_runs.empty()) {
    verdict.lines.emplace_back("not in the baseline; add it with --update");
  } else if (runs.size() < old_runs.size()) {
    verdict.failures.push_back(
        fmt::format("missing: the baseline has {} repeats, and the sweep has {}", old_runs.size(),
                    runs.size()));
  } else {
    hold_repeats(old_runs, runs, baseline, chance, verdict);
  }
  return verdict;
}

}  // namespace

std::vector<Verdict> judge_repeats(const Runs& repeats, const Baseline& baseline) {
  const report::RunGrid before(baseline.repeats);
  const report::RunGrid now(repeats);
  Runs jobs = repeats;
  jobs.insert(jobs.end(), baseline.repeats.begin(), baseline.repeats.end());
  std::vector<std::pair<std::string, std::string>> names;
  std::size_t tests = 0;
  for (const report::RunResult& run : jobs) {
    if (std::ranges::count(names, std::pair(run.method, run.sequence)) > 0) continue;
    names.emplace_back(run.method, run.sequence);
    const Runs& old_runs = before.at(run.method, run.sequence);
    if (!old_runs.empty()) tests += held_figures(old_runs, baseline).size() + 1;
  }

  // Each figure and each count of lost runs gets an equal share of the false alarms (Bonferroni).
  const double chance =
      baseline.false_alarm_percent / 100 / static_cast<double>(std::max<std::size_t>(tests, 1));
  std::vector<Verdict> verdicts;
  verdicts.reserve(names.size());
  for (const auto& [method, sequence] : names) {
    verdicts.push_back(verdict_on_repeats(before.at(method, sequence), now.at(method, sequence),
                                          baseline, chance));
  }
  return verdicts;
}

}  // namespace rvoxel::sweep
