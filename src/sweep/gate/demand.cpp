#include "sweep/gate/demand.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <rvoxel/core/error.hpp>

#include "io/text/numbers.hpp"
#include "io/text/words.hpp"
#include "report/comparison/contrast.hpp"
#include "report/comparison/verdict_tables.hpp"

namespace rvoxel::sweep {
namespace {

struct Demand {
  report::Metric metric = report::kAte;
  std::string method;
  std::string versus;
  double most_ratio = 1;
};

/// Removes what stands before `separator`, and the separator, from `text`. Returns the former.
std::optional<std::string_view> take_before(std::string_view& text, std::string_view separator) {
  const std::size_t at = text.find(separator);
  if (at == std::string_view::npos) return std::nullopt;
  const std::string_view before = io::trimmed(text.substr(0, at));
  text = io::trimmed(text.substr(at + separator.size()));
  return before;
}

std::optional<Demand> demand_in(std::string_view text) {
  Demand demand;
  std::string_view rest = text;
  const std::optional<std::string_view> key = take_before(rest, ":");
  for (const report::Metric& metric : report::kComparedMetrics) {
    if (key != metric.key) continue;
    demand.metric = metric;
    text = rest;
  }
  if (const auto better = take_before(text, " better than ")) {
    demand.method = *better;
  } else {
    demand.method = take_before(text, " at most ").value_or("");
    const std::optional<double> percent =
        io::parse_whole<double>(take_before(text, "% worse than ").value_or(""));
    if (demand.method.empty() || !percent || !std::isfinite(*percent) || *percent < 0)
      return std::nullopt;
    demand.most_ratio = 1 + *percent / 100;
  }
  demand.versus = text;
  return demand;
}

Demand checked_demand(const std::string& text, const report::Runs& runs) {
  const std::optional<Demand> demand = demand_in(text);
  const std::vector<std::string> methods = report::distinct(runs, &report::RunResult::method);
  if (demand && demand->method != demand->versus &&
      std::ranges::count(methods, demand->method) > 0 &&
      std::ranges::count(methods, demand->versus) > 0) {
    return *demand;
  }
  std::vector<std::string> keys;
  keys.reserve(report::kComparedMetrics.size());
  for (const report::Metric& metric : report::kComparedMetrics) keys.emplace_back(metric.key);
  throw InputError(fmt::format(
      "--require '{}': write 'A better than B' or 'A at most 5% worse than B', with two of this "
      "sweep's methods: '{}'. For another figure than the ATE, begin with 'KEY: ' and one of {}",
      io::printable(text, 200), fmt::join(methods, "', '"), fmt::join(keys, ", ")));
}

/// Empty if the contrast shows the demand to be met.
std::string why_unmet(const Demand& demand, const report::Contrast& contrast) {
  const bool is_accuracy = demand.metric.kind == report::Metric::Kind::kAccuracy;
  if (is_accuracy && report::loses_more(contrast.losses, contrast.versus_losses)) {
    return demand.method + " lost more runs";
  }
  if (contrast.verdict == report::Outcome::kBetter) return {};
  if (!contrast.high || !contrast.is_fair) return contrast.reason;
  if (*contrast.high < demand.most_ratio) return {};
  return fmt::format("the ratio may be as high as {:.3f}, which is not below {:.3f}",
                     *contrast.high, demand.most_ratio);
}

}  // namespace

Verdict judge_demand(const std::string& demand, const report::Runs& runs) {
  const Demand asked = checked_demand(demand, runs);
  report::Runs both = runs;
  std::erase_if(both, [&](const report::RunResult& run) {
    return run.method != asked.method && run.method != asked.versus;
  });
  Verdict verdict{demand, {}, {}};
  for (const report::RunResult& run : both) {
    if (run.complete() || run.lost_track) continue;
    verdict.failures.push_back(
        fmt::format("not shown: {} {}: {}", run.id, run.status, run.message));
    return verdict;
  }
  const auto contrasts = report::contrasts_of(report::RunGrid(both), asked.versus, asked.metric);
  if (contrasts.empty()) {
    verdict.failures.push_back(fmt::format("not shown: the runs have no {}", asked.metric.key));
    return verdict;
  }
  const report::Contrast& contrast = contrasts.front().overall;
  if (contrast.ratio && contrast.low && contrast.high) {
    verdict.lines.push_back(fmt::format("{}: ratio {:.3f}, from {:.3f} to {:.3f}, {}",
                                        asked.metric.key, *contrast.ratio, *contrast.low,
                                        *contrast.high, report::describe(contrast)));
  }
  if (const std::string cause = why_unmet(asked, contrast); !cause.empty()) {
    verdict.failures.push_back("not shown: " + cause);
  }
  return verdict;
}

}  // namespace rvoxel::sweep
