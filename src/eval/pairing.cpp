#include "eval/pairing.hpp"

#include <algorithm>
#include <cstdlib>

#include "core/time.hpp"
#include "eval/jumps.hpp"
#include "eval/statistics.hpp"

namespace rvoxel::eval {
namespace {

void add_pair(Pairs& pairs, TimeNs time_ns, const Pose& estimate, const Pose& reference) {
  pairs.estimate.push_back({time_ns, estimate});
  pairs.reference.push_back({time_ns, reference});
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

Pairs pair_by_number(const Trajectory& estimate, const GroundTruth& truth,
                     const std::vector<std::size_t>& left_out) {
  Pairs pairs;
  const Poses& reference = truth.trajectory.poses;
  for (std::size_t i = 0; i < estimate.poses.size() && truth.first_row + i < reference.size();
       ++i) {
    if (std::ranges::binary_search(left_out, truth.first_row + i)) continue;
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

Pairs pair_by_stamp(const Poses& estimate, const Poses& reference, const EvalOptions& options) {
  const TimeNs max_diff_ns = to_nanoseconds(options.max_diff_s);
  if (options.pairing == "nearest") return pair_nearest(estimate, reference, max_diff_ns);
  return pair_interpolated(estimate, reference, max_diff_ns, to_nanoseconds(options.max_gap_s));
}

}  // namespace

Pairs pair_poses(const Trajectory& estimate, const GroundTruth& truth, const EvalOptions& options) {
  const Poses& reference = truth.trajectory.poses;
  if (estimate.poses.empty() || reference.empty()) return {};
  const std::vector<std::size_t> spikes =
      options.drop_spikes ? find_jumps(truth.trajectory).spikes : std::vector<std::size_t>();
  if (!estimate.has_times || !truth.trajectory.has_times) {
    return pair_by_number(estimate, truth, spikes);
  }
  if (spikes.empty()) return pair_by_stamp(estimate.poses, reference, options);
  return pair_by_stamp(estimate.poses, without_rows(reference, spikes), options);
}

Poses::const_iterator first_from(const Poses& poses, TimeNs time_ns) {
  return std::lower_bound(poses.begin(), poses.end(), time_ns,
                          [](const StampedPose& pose, TimeNs t) { return pose.time_ns < t; });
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

TimeNs usual_interval_ns(const Poses& poses) {
  std::vector<double> intervals_s;
  for (std::size_t i = 1; i < poses.size(); ++i) {
    intervals_s.push_back(to_seconds(poses[i].time_ns - poses[i - 1].time_ns));
  }
  return to_nanoseconds(median_of(std::move(intervals_s)).value_or(0));
}

double span_s(const Poses& poses) {
  return to_seconds(poses.back().time_ns - poses.front().time_ns);
}

}  // namespace rvoxel::eval
