#include "eval/pairing.hpp"

#include <algorithm>
#include <cstdlib>

#include "core/time.hpp"
#include "eval/jumps.hpp"
#include "eval/statistics.hpp"

namespace rvoxel::eval {
namespace {

/// The stamps of a trajectory's rows, less those that are left out.
class RowTimes {
 public:
  explicit RowTimes(const Poses& poses, const std::vector<std::size_t>& left_out = {})
      : poses_(poses) {
    for (std::size_t row = 0; row < poses.size(); ++row) {
      if (!std::ranges::binary_search(left_out, row)) rows_.push_back(row);
    }
  }

  const std::vector<std::size_t>& rows() const { return rows_; }
  TimeNs time_ns(std::size_t row) const { return poses_[row].time_ns; }

  std::vector<std::size_t>::const_iterator first_from(TimeNs from_ns) const {
    return std::ranges::lower_bound(rows_, from_ns, {},
                                    [&](std::size_t row) { return time_ns(row); });
  }

  /// The earlier one of two that are equally near. Nothing where none is near enough.
  std::optional<std::size_t> nearest(TimeNs to_ns, TimeNs max_diff_ns) const {
    auto best = first_from(to_ns);
    if (best == rows_.end() ||
        (best != rows_.begin() && to_ns - time_ns(best[-1]) <= time_ns(*best) - to_ns)) {
      --best;
    }
    return std::abs(time_ns(*best) - to_ns) <= max_diff_ns ? std::optional(*best) : std::nullopt;
  }

 private:
  const Poses& poses_;
  std::vector<std::size_t> rows_;
};

Pairing pair_by_number(const Trajectory& estimate, const GroundTruth& truth,
                       const RowTimes& reference) {
  Pairing pairing;
  for (const std::size_t row : reference.rows()) {
    const std::size_t own = row - truth.first_row;
    if (row < truth.first_row || own >= estimate.poses.size()) continue;
    const TimeNs time_ns = estimate.has_times           ? estimate.poses[own].time_ns
                           : truth.trajectory.has_times ? reference.time_ns(row)
                                                        : static_cast<TimeNs>(own) * kNsPerSecond;
    pairing.push_back({time_ns, own, row});
  }
  return pairing;
}

/// As evo: each stamp of the shorter list takes the nearest of the other.
Pairing pair_nearest(const RowTimes& estimate, const RowTimes& reference, TimeNs max_diff_ns) {
  const bool reference_leads = reference.rows().size() < estimate.rows().size();
  const RowTimes& leader = reference_leads ? reference : estimate;
  Pairing pairing;
  pairing.reserve(leader.rows().size());
  for (const std::size_t row : leader.rows()) {
    const TimeNs time_ns = leader.time_ns(row);
    const auto other = (reference_leads ? estimate : reference).nearest(time_ns, max_diff_ns);
    if (!other) continue;
    pairing.push_back(reference_leads ? PairedRows{time_ns, *other, row}
                                      : PairedRows{time_ns, row, *other});
  }
  return pairing;
}

/// Never extrapolates; at the edge of a gap the nearest sample stands in.
Pairing pair_interpolated(const Poses& estimate, const RowTimes& reference, TimeNs max_diff_ns,
                          TimeNs max_gap_ns) {
  Pairing pairing;
  for (std::size_t row = 0; row < estimate.size(); ++row) {
    const TimeNs time_ns = estimate[row].time_ns;
    const auto after = reference.first_from(time_ns);
    const std::optional<std::size_t> sample = reference.nearest(time_ns, max_diff_ns);
    if (!sample || after == reference.rows().end() ||
        time_ns < reference.time_ns(reference.rows().front()))
      continue;
    const bool between = reference.time_ns(*after) != time_ns &&
                         reference.time_ns(*after) - reference.time_ns(after[-1]) <= max_gap_ns;
    pairing.push_back(between ? PairedRows{time_ns, row, after[-1], *after}
                              : PairedRows{time_ns, row, *sample});
  }
  return pairing;
}

// The rows never go back. So moving those that go up the list first, from the top, and then the
// others from the bottom, overwrites none that is still needed.
void keep_rows(const Pairing& pairing, std::size_t PairedRows::*row, Poses& poses) {
  poses.resize(std::max(poses.size(), pairing.size()));
  for (std::size_t i = 0; i < pairing.size(); ++i) {
    if (pairing[i].*row >= i) poses[i] = {pairing[i].time_ns, poses[pairing[i].*row].pose};
  }
  for (std::size_t i = pairing.size(); i-- > 0;) {
    if (pairing[i].*row < i) poses[i] = {pairing[i].time_ns, poses[pairing[i].*row].pose};
  }
  poses.resize(pairing.size());
  if (poses.size() < poses.capacity() / 4) poses.shrink_to_fit();
}

}  // namespace

Pairing pair_rows(const Trajectory& estimate, const GroundTruth& truth,
                  const EvalOptions& options) {
  const RowTimes reference(truth.trajectory.poses, options.drop_spikes
                                                       ? find_jumps(truth.trajectory).spikes
                                                       : std::vector<std::size_t>());
  if (estimate.poses.empty() || reference.rows().empty()) return {};
  if (!estimate.has_times || !truth.trajectory.has_times)
    return pair_by_number(estimate, truth, reference);
  const TimeNs max_diff_ns = to_nanoseconds(options.max_diff_s);
  if (options.pairing == "nearest")
    return pair_nearest(RowTimes(estimate.poses), reference, max_diff_ns);
  return pair_interpolated(estimate.poses, reference, max_diff_ns,
                           to_nanoseconds(options.max_gap_s));
}

Pose reference_pose(const PairedRows& rows, const Poses& reference) {
  if (rows.reference_after <= rows.reference) return reference[rows.reference].pose;
  return interpolate(reference[rows.reference], reference[rows.reference_after], rows.time_ns);
}

Pairs take_pairs(const Pairing& pairing, Poses estimate, Poses reference) {
  const auto is_copy = [](const PairedRows& rows) {
    return rows.reference_after <= rows.reference;
  };
  // A caller's own poses may be out of order.
  if (std::ranges::all_of(pairing, is_copy) &&
      std::ranges::is_sorted(pairing, {}, &PairedRows::estimate) &&
      std::ranges::is_sorted(pairing, {}, &PairedRows::reference)) {
    keep_rows(pairing, &PairedRows::estimate, estimate);
    keep_rows(pairing, &PairedRows::reference, reference);
    return {std::move(estimate), std::move(reference)};
  }
  Pairs pairs;
  for (const PairedRows& rows : pairing)
    pairs.estimate.push_back({rows.time_ns, estimate[rows.estimate].pose});
  estimate = Poses();
  for (const PairedRows& rows : pairing)
    pairs.reference.push_back({rows.time_ns, reference_pose(rows, reference)});
  return pairs;
}

Pairs pair_poses(const Trajectory& estimate, const GroundTruth& truth, const EvalOptions& options) {
  return take_pairs(pair_rows(estimate, truth, options), estimate.poses, truth.trajectory.poses);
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
