#include "eval/pairing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>

#include "core/time.hpp"

namespace rvoxel::eval {
namespace {

using Poses = std::vector<StampedPose>;

constexpr double kGoodCoverage = 0.9;

void add_pair(Pairs& pairs, TimeNs time_ns, const Pose& estimate, const Pose& reference) {
  pairs.estimate.push_back({time_ns, estimate});
  pairs.reference.push_back({time_ns, reference});
}

Poses::const_iterator first_from(const Poses& poses, TimeNs time_ns) {
  return std::lower_bound(poses.begin(), poses.end(), time_ns,
                          [](const StampedPose& pose, TimeNs t) { return pose.time_ns < t; });
}

/// The earlier one of two that are equally near. Null where none is near enough.
const StampedPose* nearest(const Poses& poses, TimeNs time_ns, TimeNs max_diff_ns) {
  auto best = first_from(poses, time_ns);
  if (best == poses.end() ||
      (best != poses.begin() && time_ns - (best - 1)->time_ns <= best->time_ns - time_ns)) {
    --best;
  }
  return std::abs(best->time_ns - time_ns) <= max_diff_ns ? &*best : nullptr;
}

Pairs pair_by_number(const Trajectory& estimate, const GroundTruth& truth) {
  Pairs pairs;
  const Poses& reference = truth.trajectory.poses;
  for (std::size_t i = 0; i < estimate.poses.size() && truth.first_row + i < reference.size();
       ++i) {
    const StampedPose& own = estimate.poses[i];
    const StampedPose& other = reference[truth.first_row + i];
    const TimeNs time_ns = estimate.has_times           ? own.time_ns
                           : truth.trajectory.has_times ? other.time_ns
                                                        : static_cast<TimeNs>(i) * kNsPerSecond;
    add_pair(pairs, time_ns, own.pose, other.pose);
  }
  return pairs;
}

/// As evo: each stamp of the shorter list takes the nearest of the other.
Pairs pair_nearest(const Poses& estimate, const Poses& reference, TimeNs max_diff_ns) {
  const bool reference_leads = reference.size() < estimate.size();
  Pairs pairs;
  for (const StampedPose& leader : reference_leads ? reference : estimate) {
    const StampedPose* match =
        nearest(reference_leads ? estimate : reference, leader.time_ns, max_diff_ns);
    if (match != nullptr) add_pair(pairs, leader.time_ns, leader.pose, match->pose);
  }
  if (reference_leads) pairs.estimate.swap(pairs.reference);
  return pairs;
}

Pose interpolate(const StampedPose& before, const StampedPose& after, TimeNs time_ns) {
  const double share =
      to_seconds(time_ns - before.time_ns) / to_seconds(after.time_ns - before.time_ns);
  const Eigen::Quaterniond from(before.pose.linear());
  Pose pose(from.slerp(share, Eigen::Quaterniond(after.pose.linear())));
  pose.translation() =
      before.pose.translation() + share * (after.pose.translation() - before.pose.translation());
  return pose;
}

/// Never extrapolates; at the edge of a gap the nearest sample stands in.
Pairs pair_interpolated(const Poses& estimate, const Poses& reference, TimeNs max_diff_ns,
                        TimeNs max_gap_ns) {
  Pairs pairs;
  for (const auto& [time_ns, pose] : estimate) {
    if (time_ns < reference.front().time_ns || time_ns > reference.back().time_ns) continue;
    const StampedPose* sample = nearest(reference, time_ns, max_diff_ns);
    if (sample == nullptr) continue;
    const auto after = first_from(reference, time_ns);
    const bool between =
        after->time_ns != time_ns && after->time_ns - (after - 1)->time_ns <= max_gap_ns;
    add_pair(pairs, time_ns, pose,
             between ? interpolate(*(after - 1), *after, time_ns) : sample->pose);
  }
  return pairs;
}

double span_s(const Poses& poses) {
  return to_seconds(poses.back().time_ns - poses.front().time_ns);
}

std::string no_pairs_reason(const Poses& estimate, const Poses& reference, double max_diff_s) {
  const auto range = [](const Poses& poses) {
    return fmt::format("{:.3f} to {:.3f} s", to_seconds(poses.front().time_ns),
                       to_seconds(poses.back().time_ns));
  };
  const bool overlap = estimate.front().time_ns <= reference.back().time_ns &&
                       reference.front().time_ns <= estimate.back().time_ns;
  return fmt::format(
      "no pose could be paired within {} s: the estimate runs from {}, the ground truth from {}; "
      "{}",
      max_diff_s, range(estimate), range(reference),
      overlap ? "allow a larger difference (--max-diff, eval.max_diff_s)"
              : "they do not overlap, so check that both are of one recording and one clock");
}

std::vector<std::string> row_warnings(const Trajectory& estimate, const GroundTruth& truth,
                                      const Pairs& pairs) {
  const std::size_t rows = truth.trajectory.poses.size();
  if (estimate.poses.size() + truth.first_row == rows) return {};
  return {fmt::format(
      "the estimate has {} poses and the ground truth {}; without stamps {} were paired by their "
      "row, which is right only if both start at the same scan and skip none",
      estimate.poses.size(), rows, pairs.size())};
}

}  // namespace

Pairs pair_poses(const Trajectory& estimate, const GroundTruth& truth, const EvalOptions& options) {
  const Poses& reference = truth.trajectory.poses;
  if (estimate.poses.empty() || reference.empty()) return {};
  if (!estimate.has_times || !truth.trajectory.has_times) return pair_by_number(estimate, truth);
  const TimeNs max_diff_ns = to_nanoseconds(options.max_diff_s);
  if (options.pairing == "nearest") return pair_nearest(estimate.poses, reference, max_diff_ns);
  return pair_interpolated(estimate.poses, reference, max_diff_ns,
                           to_nanoseconds(options.max_gap_s));
}

std::vector<std::string> coverage_warnings(const Trajectory& estimate, const GroundTruth& truth,
                                           const Pairs& pairs, const EvalOptions& options) {
  const Poses& reference = truth.trajectory.poses;
  if (reference.empty()) return {"the ground truth holds no pose"};
  if (!estimate.has_times || !truth.trajectory.has_times) {
    return row_warnings(estimate, truth, pairs);
  }
  if (pairs.size() == 0) return {no_pairs_reason(estimate.poses, reference, options.max_diff_s)};

  std::vector<std::string> warnings;
  const std::size_t possible = std::min(estimate.poses.size(), reference.size());
  if (static_cast<double>(pairs.size()) < kGoodCoverage * static_cast<double>(possible)) {
    warnings.push_back(fmt::format(
        "poor coverage: only {} of {} poses have a partner within {} s, and the figures describe "
        "those alone",
        pairs.size(), possible, options.max_diff_s));
  }
  // A short clip loses up to a scan at each end without anything being wrong.
  constexpr double kSlackS = 0.5;
  const double paired_s = span_s(pairs.estimate);
  for (const auto& [name, total_s] : {std::pair("estimate", span_s(estimate.poses)),
                                      std::pair("ground truth", span_s(reference))}) {
    if (paired_s + kSlackS >= kGoodCoverage * total_s) continue;
    warnings.push_back(fmt::format("poor coverage: the pairs span {:.1f} s of the {}'s {:.1f} s",
                                   paired_s, name, total_s));
  }
  return warnings;
}

}  // namespace rvoxel::eval
