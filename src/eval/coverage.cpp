#include "eval/coverage.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/time.hpp"
#include "eval/alignment.hpp"
#include "eval/metrics.hpp"

namespace rvoxel::eval {
namespace {

constexpr double kGoodCoverage = 0.9;

/// Empty unless a wider pairing would find many more pairs.
std::string pairing_advice(const Trajectory& estimate, const GroundTruth& truth,
                           const Pairing& pairs, const EvalOptions& options) {
  EvalOptions wider = with_interpolation(options, estimate, truth.trajectory);
  const Pairing interpolated = pair_rows(estimate, truth, wider);
  if (kGoodCoverage * static_cast<double>(interpolated.size()) <=
      static_cast<double>(pairs.size())) {
    return {};
  }
  // Poses that were stamped on arrival belong to the nearest scan, whatever their stamps say.
  wider.pairing = "nearest";
  const Pairing nearest = pair_rows(estimate, truth, wider);
  const Poses& reference = truth.trajectory.poses;
  if (2 * aligned_rmse_m(nearest, estimate.poses, reference) <
      aligned_rmse_m(interpolated, estimate.poses, reference)) {
    return fmt::format(
        "; the samples fit the nearest poses better than their own stamps, and the settings "
        "eval.pairing=nearest eval.max_diff_s={} give {} pairs",
        wider.max_diff_s, nearest.size());
  }
  return fmt::format(
      "; if both clocks are right, the settings eval.pairing=interpolate eval.max_diff_s={}{} give "
      "{} pairs",
      wider.max_diff_s,
      wider.max_gap_s > options.max_gap_s ? fmt::format(" eval.max_gap_s={}", wider.max_gap_s) : "",
      interpolated.size());
}

std::string no_pairs_reason(const Trajectory& estimate, const GroundTruth& truth,
                            const EvalOptions& options) {
  const auto range = [](const Poses& poses) {
    return fmt::format("{:.3f} to {:.3f} s", to_seconds(poses.front().time_ns),
                       to_seconds(poses.back().time_ns));
  };
  const Poses& reference = truth.trajectory.poses;
  const bool overlap = estimate.poses.front().time_ns <= reference.back().time_ns &&
                       reference.front().time_ns <= estimate.poses.back().time_ns;
  std::string advice = pairing_advice(estimate, truth, {}, options);
  if (advice.empty()) {
    advice = overlap ? "; allow a larger difference (--max-diff, eval.max_diff_s)"
                     : "; they do not overlap, so check that both are of one recording and one "
                       "clock (eval.time_offset_s)";
  }
  return fmt::format(
      "no pose could be paired within {} s: the estimate runs from {}, the ground truth from {}{}",
      options.max_diff_s, range(estimate.poses), range(reference), advice);
}

std::vector<std::string> row_warnings(const Trajectory& estimate, const GroundTruth& truth,
                                      const Pairing& pairs) {
  const std::size_t rows = truth.trajectory.poses.size();
  if (estimate.poses.size() + truth.first_row == rows) return {};
  return {fmt::format(
      "the estimate has {} poses and the ground truth {}; without stamps {} were paired by their "
      "row, which is right only if both start at the same scan and skip none",
      estimate.poses.size(), rows, pairs.size())};
}

/// Tells how much of the path `moving` lies in the gaps of the trajectory `lacking`. Empty if that
/// is little. A pause without motion, as between key frames, loses nothing.
std::string gaps_text(const Poses& moving, const Poses& lacking, std::string_view lacking_name) {
  const TimeNs shortest_gap_ns = std::max(kNsPerSecond, 5 * usual_interval_ns(lacking));
  const std::vector<double> distances_m = distances_along_m(moving);
  double lost_m = 0;
  double lost_s = 0;
  double longest_s = 0;
  for (std::size_t i = 1; i < lacking.size(); ++i) {
    const TimeNs gap_ns = lacking[i].time_ns - lacking[i - 1].time_ns;
    if (gap_ns <= shortest_gap_ns) continue;
    const auto first = first_from(moving, lacking[i - 1].time_ns + gap_ns / 100) - moving.begin();
    const auto end = first_from(moving, lacking[i].time_ns - gap_ns / 100) - moving.begin();
    if (end <= first) continue;
    lost_m += distances_m[end - 1] - distances_m[first];
    lost_s += to_seconds(gap_ns);
    longest_s = std::max(longest_s, to_seconds(gap_ns));
  }
  if (lost_m <= (1 - kGoodCoverage) * distances_m.back()) return {};
  return fmt::format(
      "{:.0f} % of the path is not scored, because the {} has gaps of {:.1f} s in all (the longest "
      "lasts {:.1f} s)",
      100 * lost_m / distances_m.back(), lacking_name, lost_s, longest_s);
}

}  // namespace

EvalOptions with_interpolation(EvalOptions options, const Trajectory& estimate,
                               const Trajectory& reference) {
  const double reference_s = to_seconds(usual_interval_ns(reference.poses));
  const double denser_s = std::min(to_seconds(usual_interval_ns(estimate.poses)), reference_s);
  options.pairing = "interpolate";
  // Half an interval reaches every sample. It is rounded up to 10 ms, unless it is nearly round.
  options.max_diff_s = std::max(options.max_diff_s, std::ceil(100 * denser_s / 2 - 0.1) / 100);
  options.max_gap_s = std::max(options.max_gap_s, std::round(10 * 1.5 * reference_s) / 10);
  return options;
}

std::vector<std::string> coverage_warnings(const Trajectory& estimate, const GroundTruth& truth,
                                           const Pairing& pairs, const EvalOptions& options) {
  const Poses& reference = truth.trajectory.poses;
  if (reference.empty()) return {"the ground truth holds no pose"};
  if (!estimate.has_times || !truth.trajectory.has_times) {
    return row_warnings(estimate, truth, pairs);
  }
  if (pairs.empty()) return {no_pairs_reason(estimate, truth, options)};

  std::vector<std::string> warnings;
  std::string gaps = gaps_text(estimate.poses, reference, "ground truth");
  if (gaps.empty()) gaps = gaps_text(reference, estimate.poses, "estimate");
  const std::size_t possible = std::min(estimate.poses.size(), reference.size());
  if (static_cast<double>(pairs.size()) < kGoodCoverage * static_cast<double>(possible)) {
    warnings.push_back(fmt::format(
        "poor coverage: only {} of {} poses have a partner within {} s, and the figures describe "
        "those alone{}{}{}",
        pairs.size(), possible, options.max_diff_s, gaps.empty() ? "" : "; ", gaps,
        pairing_advice(estimate, truth, pairs, options)));
  } else if (!gaps.empty()) {
    warnings.push_back("poor coverage: " + gaps);
  }
  // A short clip loses up to a scan at each end without anything being wrong.
  constexpr double kSlackS = 0.5;
  const double paired_s = to_seconds(pairs.back().time_ns - pairs.front().time_ns);
  for (const auto& [name, total_s] : {std::pair("estimate", span_s(estimate.poses)),
                                      std::pair("ground truth", span_s(reference))}) {
    if (paired_s + kSlackS >= kGoodCoverage * total_s) continue;
    warnings.push_back(fmt::format("poor coverage: the pairs span {:.1f} s of the {}'s {:.1f} s",
                                   paired_s, name, total_s));
  }
  return warnings;
}

}  // namespace rvoxel::eval
