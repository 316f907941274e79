#include "gnss/noise.hpp"

#include <algorithm>
#include <functional>
#include <map>
#include <numbers>
#include <tuple>

#include "core/time.hpp"

namespace rvoxel::gnss {
namespace {

constexpr double kSigmasPerMedian = 1.4826;  // Of the size of a normal error.
/// The poses themselves are no better.
constexpr double kLeastSigmaM = 0.01;
/// Residuals do not show an error that all fixes share. So they overrule a statement that is too
/// modest only if it is far off, and they are mostly jitter.
constexpr double kLeastBelievedShare = 0.1;
constexpr double kPlainlyWrongFactor = 2;
/// Independent errors hardly ever seem this correlated.
constexpr double kClearCorrelation = 3;
constexpr double kWanderS = 60;
constexpr double kLeastWanderM = 0.2;
/// Only fixes with corrections, such as RTK's, state less. Drivers give them no status of their
/// own.
constexpr double kCorrectedSigmaM = 0.1;

/// A used fix along one axis.
struct Sample {
  TimeNs time_ns = 0;
  double unit_m = 1;   ///< The deviation that it states, if any.
  double present = 0;  ///< As in `Residual`, in that unit.
  std::optional<double> jitter;
};

/// The used fixes of one kind, with a list for each level axis or one for the height.
using Series = std::vector<std::vector<Sample>>;

/// Of the changes from one fix to the next.
template <class Value>
double median_step(const Series& series, const Value& value) {
  std::vector<double> steps;
  for (const std::vector<Sample>& axis : series) {
    for (std::size_t i = 1; i < axis.size(); ++i)
      steps.push_back(std::abs(value(axis[i]) - value(axis[i - 1])));
  }
  return quantile(std::move(steps));
}

double median_size(const Series& series, double Sample::*member) {
  std::vector<double> sizes;
  for (const std::vector<Sample>& axis : series) {
    for (const Sample& sample : axis) sizes.push_back(std::abs(sample.*member));
  }
  return quantile(std::move(sizes));
}

/// The variance of the sum of a batch of residuals, for each fix in it.
double batch_variance(const Series& series, TimeNs batch_ns) {
  double total = 0;
  for (const std::vector<Sample>& axis : series) {
    double sum = 0;
    for (std::size_t first = 0, end = 0; first < axis.size(); ++first) {
      for (; end < axis.size() && axis[end].time_ns <= axis[first].time_ns + batch_ns; ++end)
        sum += axis[end].present;
      total += sum * sum / static_cast<double>((end - first) * axis.size() * series.size());
      sum -= axis[first].present;
    }
  }
  return total;
}

/// The same at the length of batch that shows most.
double greatest_batch_variance(const Series& series) {
  constexpr int kFewestBatches = 4;
  constexpr TimeNs kLongestNs = 600 * kNsPerSecond;
  const TimeNs span_ns = series[0].back().time_ns - series[0].front().time_ns;
  double most = 0;
  for (TimeNs batch_ns = std::min(kLongestNs, span_ns / kFewestBatches);
       batch_ns > kNsPerSecond / 2; batch_ns /= 3) {
    most = std::max(most, batch_variance(series, batch_ns));
  }
  return most;
}

struct KindNoise {
  double factor = 1;  ///< On each fix's unit.
  double typical_m = 0;
  double correlation = 1;
  double wander_m = 0;
};

KindNoise noise_of_kind(const Series& series, bool is_stated, bool may_shrink,
                        bool expects_wander) {
  std::vector<double> jitters;
  for (const std::vector<Sample>& axis : series) {
    for (const Sample& sample : axis) {
      if (sample.jitter) jitters.push_back(std::abs(*sample.jitter));
    }
  }
  const double jitter = kSigmasPerMedian * quantile(jitters) / std::numbers::sqrt2;
  const double shown = std::max(kSigmasPerMedian * median_size(series, &Sample::present), jitter);
  const bool are_many = series[0].size() >= kFewestForNoise;
  const double lasting = are_many ? greatest_batch_variance(series) : 0;
  const bool are_alike = lasting > kClearCorrelation * batch_variance(series, 0);
  const bool is_modest =
      shown < kLeastBelievedShare && shown < 2 * jitter && jitters.size() >= kFewestForNoise;
  const bool is_measured =
      is_stated ? are_many && (shown > 1 || (may_shrink && is_modest)) : shown > 1 || may_shrink;
  const double unit_m = std::max(median_size(series, &Sample::unit_m), 1e-9);
  KindNoise noise = {std::max(is_measured ? shown : 1, kLeastSigmaM / unit_m)};
  noise.typical_m = noise.factor * unit_m;
  noise.correlation = std::max(1.0, lasting / std::pow(noise.factor, 2));
  if (!are_alike) return noise;
  const double step = median_step(series, std::mem_fn(&Sample::present));
  const double shared = std::max(0.0, 1 - std::pow(kSigmasPerMedian * step / noise.factor, 2) / 2);
  noise.wander_m = noise.typical_m * std::sqrt(shared);
  if (!expects_wander || noise.wander_m < kLeastWanderM) return noise;
  const TimeNs start_ns = series[0].front().time_ns;
  const double period_s =
      median_step(series, [&](const Sample& any) { return to_seconds(any.time_ns - start_ns); });
  noise.correlation = std::max(noise.correlation, shared * kWanderS / period_s);
  return noise;
}

/// The fixes along the level axes, or along the vertical one.
struct Axes {
  int pair_index = 0;  ///< In the pairs of `Noise`.
  std::vector<int> axes;
  std::span<const Fix> fixes;
  std::span<const Residual> residuals;
  std::span<const Verdict> verdicts;
  std::optional<double> given_m;

  double stated_m(std::size_t i, int axis) const {
    return given_m.value_or(fixes[i].sigmas_m[axis]);
  }
  bool is_stated(std::size_t i) const {
    return stated_m(i, axes.front()) > 0 && stated_m(i, axes.back()) > 0;
  }
  double unit_m(std::size_t i, int axis) const { return is_stated(i) ? stated_m(i, axis) : 1; }

  auto kinds() const {
    std::map<std::tuple<bool, bool, int, int>, std::vector<std::size_t>> members;
    for (std::size_t i = 0; i < fixes.size(); ++i) {
      const bool is_corrected = stated_m(i, 0) < kCorrectedSigmaM;
      members[{is_stated(i), is_corrected, fixes[i].status, residuals[i].part}].push_back(i);
    }
    return members;
  }

  Series series_of(std::span<const std::size_t> members) const {
    Series series;
    for (const int axis : axes) {
      std::vector<Sample>& samples = series.emplace_back();
      for (const std::size_t i : members) {
        if (verdicts[i] != Verdict::kUsed || (axis == 2 && !fixes[i].has_height)) continue;
        const double unit = unit_m(i, axis);
        samples.push_back({fixes[i].time_ns, unit, residuals[i].present_m[axis] / unit, {}});
        if (const auto& jitter_m = residuals[i].jitter_m)
          samples.back().jitter = (*jitter_m)[axis] / unit;
      }
    }
    return series;
  }
};

void estimate(const Axes& along, bool expects_wander, Noise& noise) {
  const auto kinds = along.kinds();
  double most_weight = 0;
  for (const auto& [kind, members] : kinds) {
    const bool is_stated = along.is_stated(members.front());
    const Series series = along.series_of(members);
    const std::size_t used = series[0].size();
    // The path can be bent through each fix of a rare kind.
    const bool may_shrink = !along.given_m && (used >= kFewestForNoise || kinds.size() == 1);
    const KindNoise own =
        used == 0 ? KindNoise() : noise_of_kind(series, is_stated, may_shrink, expects_wander);
    for (const std::size_t i : members) {
      for (const int axis : along.axes) {
        noise.sigmas_m[i][axis] = std::max(kLeastSigmaM, own.factor * along.unit_m(i, axis));
        noise.correlations[i][axis] = own.correlation;
      }
    }
    if (used == 0) continue;
    noise.is_wandering = noise.is_wandering || own.wander_m >= kLeastWanderM;
    const bool is_misstated =
        own.factor < 1 || std::min(own.factor, own.typical_m / kLeastSigmaM) > kPlainlyWrongFactor;
    if (along.pair_index == 0 && is_stated && is_misstated) noise.misstated_factor = own.factor;
    const double weight = static_cast<double>(used) / std::pow(own.typical_m, 2) / own.correlation;
    if (weight <= most_weight) continue;
    most_weight = weight;
    noise.typical_m[along.pair_index] = own.typical_m;
    noise.correlation[along.pair_index] = own.correlation;
    noise.wander_m[along.pair_index] = own.wander_m;
  }
}

}  // namespace

Noise noise_of(std::span<const Fix> fixes, std::span<const Residual> residuals,
               std::span<const Verdict> verdicts, std::optional<double> given_m,
               bool expects_wander) {
  Noise noise;
  noise.sigmas_m.resize(fixes.size());
  noise.correlations.resize(fixes.size());
  estimate({0, {0, 1}, fixes, residuals, verdicts, given_m}, expects_wander, noise);
  estimate({1, {2}, fixes, residuals, verdicts, given_m}, expects_wander, noise);
  return noise;
}

}  // namespace rvoxel::gnss
