#include "report/comparison/draws.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "report/comparison/metric.hpp"

namespace rvoxel::report {
namespace {

// On real recordings, the repeats that keep track lie within about three times their lower
// quartile. The quartile is still one of them when most repeats are lost.
constexpr double kLostFactor = 5;
// A run that is this close to the truth has not lost its way, however close the others are.
constexpr double kLeastLostErrorM = 0.1;
// Another system may match the ground truth exactly, and zero has no logarithm.
constexpr double kLeastFigure = 1e-9;

std::optional<double> error_of(const RunResult& run) {
  const std::optional<double> ate_m = run.figure(kAte.key);
  return ate_m ? ate_m : run.figure(kRepeatDistance.key);
}

}  // namespace

double loss_limit_m(const Runs& runs) {
  std::vector<double> errors_m;
  for (const RunResult& run : runs) {
    if (const std::optional<double> error_m = error_of(run)) errors_m.push_back(*error_m);
  }
  if (errors_m.empty()) return kLeastLostErrorM;
  std::ranges::sort(errors_m);
  return std::max(kLostFactor * errors_m[(errors_m.size() - 1) / 4], kLeastLostErrorM);
}

bool is_lost(const RunResult& run, double limit_m) {
  return run.lost_track || error_of(run).value_or(0) > limit_m;
}

Losses losses_of(const Runs& runs, double limit_m) {
  const auto lost =
      std::ranges::count_if(runs, [&](const RunResult& run) { return is_lost(run, limit_m); });
  return {static_cast<std::size_t>(lost), runs.size()};
}

Draws draws_of(const Runs& runs, const std::string& key, double limit_m) {
  Draws draws;
  draws.losses = losses_of(runs, limit_m);
  for (const RunResult& run : runs) {
    const std::optional<double> value = run.figure(key);
    if (is_lost(run, limit_m)) continue;
    if (run.complete() && value) {
      draws.logs.push_back(std::log(std::max(*value, kLeastFigure)));
      if (run.repeat) draws.repeats.push_back(*run.repeat);
    } else {
      draws.is_whole = false;
    }
  }
  return draws;
}

double mean_of(std::span<const double> values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

double scatter_of(std::span<const double> values) {
  const double mean = mean_of(values);
  double sum = 0;
  for (const double value : values) sum += (value - mean) * (value - mean);
  return sum;
}

}  // namespace rvoxel::report
