#include "report/comparison/contrast.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <iterator>

#include "report/comparison/draws.hpp"

namespace rvoxel::report {
namespace {

constexpr double kFalseVerdicts = 0.05;
// The lost runs get a test of their own. Counts are coarse, so it errs far more rarely than this.
constexpr double kFalseVerdictsByLosses = 0.01;
// `repeats_needed` decides four times in five. This is the normal distribution's 80 % quantile.
constexpr double kPowerSigmas = 0.8416;
constexpr int kMostRepeatsNeeded = 1000;
// A smaller difference between logarithms is rounding.
constexpr double kRounding = 1e-9;
// A run is disturbed if it waits for a core for this share of its time, and the machine is busy if
// this share of the runs is disturbed.
constexpr double kBusyShare = 0.1;
// A path that has lost its way can leave thin surfaces, because its scans no longer overlap. So
// they do not count for a method whose repeats lie this many times as far apart as the other's.
constexpr double kErraticFactor = 2;

/// The variance of a mean that is a sum of independent terms.
class MeanVariance {
 public:
  /// Adds the variance of the mean of `values`. With `single_draws`, it adds that of so many more
  /// values like them, which no further repeats can reduce.
  void add_mean_of(std::span<const double> values, int single_draws = 0) {
    const auto count = static_cast<double>(values.size());
    const double variance = scatter_of(values) / (count - 1);
    reducible_ += variance / count;
    fixed_ += variance * single_draws;
    squares_by_dof_ += std::pow(variance / count + variance * single_draws, 2) / (count - 1);
  }

  /// With `growth` times as many repeats.
  double value(double growth = 1) const { return reducible_ / growth + fixed_; }

  /// By Welch and Satterthwaite.
  double dof() const { return squares_by_dof_ > 0 ? value() * value() / squares_by_dof_ : 1; }

 private:
  double reducible_ = 0;
  double fixed_ = 0;
  double squares_by_dof_ = 0;
};

bool is_single_draw(const Draws& draws) {
  // A command may take a seed and ignore it.
  return draws.losses.runs == 1 || (draws.logs.size() > 1 && scatter_of(draws.logs) < 1e-20);
}

/// When the first and the last of the runs began, if it is known of more than one.
std::optional<std::pair<double, double>> starts_s(const Runs& runs) {
  std::vector<double> all;
  for (const RunResult& run : runs) {
    if (run.started_s) all.push_back(*run.started_s);
  }
  if (all.size() < 2) return std::nullopt;
  return std::pair(std::ranges::min(all), std::ranges::max(all));
}

/// Empty if the figure was measured alike for both.
std::string why_unfair(const Runs& a, const Runs& b, Metric::Kind kind) {
  if (kind != Metric::Kind::kWallTime && kind != Metric::Kind::kCpuTime) return {};
  const auto own = starts_s(a);
  const auto other = starts_s(b);
  if (own && other && (own->second < other->first || other->second < own->first)) {
    return "not timed in turn";
  }
  const bool busy = kind == Metric::Kind::kWallTime && (machine_was_busy(a) || machine_was_busy(b));
  return busy ? "busy machine" : "";
}

bool is_more_erratic(const Runs& a, const Runs& b, double limit_m) {
  const Draws own = draws_of(a, kRepeatDistance.key, limit_m);
  const Draws other = draws_of(b, kRepeatDistance.key, limit_m);
  return !own.logs.empty() && !other.logs.empty() &&
         mean_of(own.logs) - mean_of(other.logs) > std::log(kErraticFactor);
}

/// Gathers the logarithm of a ratio over one or more sequences, and judges it.
class Evidence {
 public:
  explicit Evidence(Metric::Kind kind) : kind_(kind) {}

  void add_sequence(const Runs& runs, const Runs& versus_runs, const std::string& key) {
    // One limit for both, so that a method is not excused an error that counts against the other.
    const double limit_m = std::max(loss_limit_m(runs), loss_limit_m(versus_runs));
    const Draws a = draws_of(runs, key, limit_m);
    const Draws b = draws_of(versus_runs, key, limit_m);
    ++sequences_;
    repeats_ = std::max({repeats_, runs.size(), versus_runs.size()});
    losses_ = {losses_.lost + a.losses.lost, losses_.runs + a.losses.runs};
    versus_losses_ = {versus_losses_.lost + b.losses.lost, versus_losses_.runs + b.losses.runs};
    if (unfair_.empty()) unfair_ = why_unfair(runs, versus_runs, kind_);
    if (key == kThickness.key) {
      erratic_ = erratic_ || is_more_erratic(runs, versus_runs, limit_m);
      versus_erratic_ = versus_erratic_ || is_more_erratic(versus_runs, runs, limit_m);
    }
    const auto is_repeat = [](const RunResult& run) { return run.repeat.has_value(); };
    has_repeats_ = has_repeats_ || std::ranges::any_of(runs, is_repeat) ||
                   std::ranges::any_of(versus_runs, is_repeat);
    if (!a.is_whole || !b.is_whole || runs.empty() || versus_runs.empty()) {
      no_ratio_ = "a run has no figure";
    } else if (a.logs.empty() || b.logs.empty()) {
      no_ratio_ = "every run is lost";
    } else {
      sum_ += mean_of(a.logs) - mean_of(b.logs);
      if (!add_spread(a, b)) no_interval_ = has_repeats_ ? "too few repeats" : "no repeats";
    }
  }

  std::optional<double> p_value() const {
    if (!no_ratio_.empty() || !no_interval_.empty()) return std::nullopt;
    if (std::abs(sum_) < kRounding) return 1;
    return 2 * student_tail(std::abs(sum_) / std::sqrt(variance_.value()), variance_.dof());
  }

  /// `is_significant` is Holm's answer for this one of `comparisons`.
  Contrast judged(bool is_significant, std::size_t comparisons) const {
    Contrast contrast = measured();
    const Outcome by_losses = verdict_by_losses(comparisons);
    const Outcome by_ratio = sum_ < 0 ? Outcome::kBetter : Outcome::kWorse;
    const bool winner_lost_more =
        kind_ == Metric::Kind::kAccuracy &&
        (sum_ < 0 ? loses_more(losses_, versus_losses_) : loses_more(versus_losses_, losses_));
    if (!unfair_.empty()) {
      contrast.reason = unfair_;
    } else if (is_significant && winner_lost_more) {
      contrast.reason = "the lost runs say otherwise";
    } else if (is_significant && (sum_ < 0 ? erratic_ : versus_erratic_)) {
      contrast.reason = "the distance between repeats says otherwise";
    } else if (is_significant) {
      contrast.verdict = by_ratio;
    } else if (by_losses != Outcome::kUndecided) {
      contrast.verdict = by_losses;
      contrast.reason = "by the lost runs";
    } else if (!contrast.p_value) {
      contrast.reason = no_ratio_.empty() ? no_interval_ : no_ratio_;
    } else {
      if (*contrast.p_value < kFalseVerdicts) contrast.reason = "may be chance among so many";
      contrast.repeats_needed = repeats_needed(kFalseVerdicts / static_cast<double>(comparisons));
    }
    return contrast;
  }

 private:
  bool add_spread(const Draws& a, const Draws& b) {
    const auto has_spread = [](const Draws& draws) {
      return draws.repeats.size() >= kFewestRepeats && !is_single_draw(draws);
    };
    if (has_spread(a) && has_spread(b) && a.repeats == b.repeats) {
      std::vector<double> differences(a.logs.size());
      std::ranges::transform(a.logs, b.logs, differences.begin(), std::minus());
      variance_.add_mean_of(differences);
    } else if (has_spread(a) && has_spread(b)) {
      // Lost runs have broken the pairs.
      variance_.add_mean_of(a.logs);
      variance_.add_mean_of(b.logs);
    } else if ((has_spread(a) && is_single_draw(b)) || (has_spread(b) && is_single_draw(a))) {
      variance_.add_mean_of(has_spread(a) ? a.logs : b.logs, 1);
      single_draw_ = true;
    } else {
      return false;
    }
    return true;
  }

  Contrast measured() const {
    Contrast contrast;
    contrast.losses = losses_;
    contrast.versus_losses = versus_losses_;
    contrast.single_draw = single_draw_;
    contrast.is_fair = unfair_.empty();
    contrast.p_value = p_value();
    if (no_ratio_.empty()) contrast.ratio = std::exp(sum_ / sequences_);
    if (!contrast.p_value) return contrast;
    const double reach =
        student_quantile(kFalseVerdicts / 2, variance_.dof()) * std::sqrt(variance_.value());
    contrast.low = std::exp((sum_ - reach) / sequences_);
    contrast.high = std::exp((sum_ + reach) / sequences_);
    return contrast;
  }

  Outcome verdict_by_losses(std::size_t comparisons) const {
    if (kind_ != Metric::Kind::kAccuracy || !has_repeats_) return Outcome::kUndecided;
    const double level = kFalseVerdictsByLosses / 2 / static_cast<double>(comparisons);
    if (fisher_tail(losses_, versus_losses_) < level) return Outcome::kWorse;
    return fisher_tail(versus_losses_, losses_) < level ? Outcome::kBetter : Outcome::kUndecided;
  }

  /// If the true ratio and spread are those that were seen.
  std::optional<int> repeats_needed(double level) const {
    if (std::abs(sum_) < kRounding) return std::nullopt;
    const auto now = static_cast<double>(repeats_);
    for (int n = static_cast<int>(repeats_) + 1; n <= kMostRepeatsNeeded; n += 1 + n / 20) {
      const double t = std::abs(sum_) / std::sqrt(variance_.value(n / now)) - kPowerSigmas;
      if (2 * student_tail(t, variance_.dof() * (n - 1) / (now - 1)) < level) return n;
    }
    return std::nullopt;
  }

  Metric::Kind kind_;
  double sum_ = 0;  ///< Of each sequence's logarithm of the ratio.
  MeanVariance variance_;
  int sequences_ = 0;
  std::size_t repeats_ = 0;
  Losses losses_;
  Losses versus_losses_;
  bool has_repeats_ = false;
  bool single_draw_ = false;
  bool erratic_ = false;
  bool versus_erratic_ = false;
  std::string no_ratio_;
  std::string no_interval_;
  std::string unfair_;
};

/// Holm's method: the smallest p-value must pass the level divided by their number, the next one
/// the level divided by one less, and so on until one fails.
std::vector<Contrast> judged_together(const std::vector<Evidence>& family) {
  std::vector<double> p_values;
  for (const Evidence& evidence : family) {
    if (const std::optional<double> p = evidence.p_value()) p_values.push_back(*p);
  }
  std::ranges::sort(p_values);
  double largest_passing = -1;
  for (std::size_t i = 0; i < p_values.size(); ++i) {
    if (p_values[i] * static_cast<double>(p_values.size() - i) >= kFalseVerdicts) break;
    largest_passing = p_values[i];
  }
  std::vector<Contrast> contrasts;
  contrasts.reserve(family.size());
  for (const Evidence& evidence : family) {
    contrasts.push_back(
        evidence.judged(evidence.p_value().value_or(1) <= largest_passing, family.size()));
  }
  return contrasts;
}

bool any_has(const Runs& runs, const Metric& metric) {
  return std::ranges::any_of(
      runs, [&](const RunResult& run) { return run.figure(metric.key).has_value(); });
}

/// An imported trajectory has no time, for example. A run that failed might have had the figure.
bool may_have(const RunGrid& grid, const std::string& method, const Metric& metric) {
  return std::ranges::any_of(grid.sequences(), [&](const std::string& sequence) {
    const Runs& runs = grid.at(method, sequence);
    return any_has(runs, metric) || !std::ranges::all_of(runs, &RunResult::complete);
  });
}

}  // namespace

const char* name_of(Outcome outcome) {
  if (outcome == Outcome::kUndecided) return "undecided";
  return outcome == Outcome::kBetter ? "better" : "worse";
}

const Contrast* MethodContrast::on(const std::string& sequence) const {
  const auto found =
      std::ranges::find_if(by_sequence, [&](const auto& each) { return each.first == sequence; });
  return found == by_sequence.end() ? nullptr : &found->second;
}

std::vector<MethodContrast> contrasts_of(const RunGrid& grid, const std::string& versus,
                                         const Metric& metric) {
  std::vector<MethodContrast> all;
  if (!may_have(grid, versus, metric)) return all;
  std::vector<Evidence> overall;
  std::vector<Evidence> by_sequence;
  for (const std::string& method : grid.methods()) {
    if (method == versus || !may_have(grid, method, metric)) continue;
    MethodContrast entry{method, versus, metric.key, {}, {}};
    Evidence together(metric.kind);
    for (const std::string& sequence : grid.sequences()) {
      const Runs& runs = grid.at(method, sequence);
      const Runs& versus_runs = grid.at(versus, sequence);
      if (!any_has(runs, metric) && !any_has(versus_runs, metric)) continue;
      together.add_sequence(runs, versus_runs, metric.key);
      by_sequence.emplace_back(metric.kind).add_sequence(runs, versus_runs, metric.key);
      entry.by_sequence.emplace_back(sequence, Contrast{});
    }
    if (entry.by_sequence.empty()) continue;
    overall.push_back(std::move(together));
    all.push_back(std::move(entry));
  }

  const std::vector<Contrast> overall_verdicts = judged_together(overall);
  const std::vector<Contrast> single_verdicts = judged_together(by_sequence);
  auto next = single_verdicts.begin();
  for (std::size_t i = 0; i < all.size(); ++i) {
    all[i].overall = overall_verdicts[i];
    for (auto& [sequence, contrast] : all[i].by_sequence) contrast = *next++;
  }
  return all;
}

std::vector<MethodContrast> contrasts_of(const Comparison& comparison) {
  const RunGrid grid(comparison.runs);
  std::vector<MethodContrast> all;
  for (const Metric& metric : kComparedMetrics) {
    std::ranges::move(contrasts_of(grid, comparison.versus_method(), metric),
                      std::back_inserter(all));
  }
  return all;
}

bool machine_was_busy(const Runs& runs) {
  const auto disturbed = std::ranges::count_if(
      runs, [](const RunResult& run) { return run.waited_share > kBusyShare; });
  return static_cast<double>(disturbed) > kBusyShare * static_cast<double>(runs.size());
}

}  // namespace rvoxel::report
