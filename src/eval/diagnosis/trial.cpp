#include "eval/diagnosis/trial.hpp"

#include <algorithm>

#include "core/time.hpp"
#include "eval/corrections.hpp"
#include "eval/jumps.hpp"

namespace rvoxel::eval {
namespace {

std::optional<Pose> pose_at(const Poses& poses, TimeNs time_ns, TimeNs longest_interval_ns) {
  // Files round their stamps, so two that mean the same moment may differ this much.
  constexpr TimeNs kSameNs = 100'000;
  const auto after = first_from(poses, time_ns - kSameNs);
  if (after == poses.end()) return std::nullopt;
  if (after->time_ns <= time_ns + kSameNs) return after->pose;
  if (after == poses.begin() || after->time_ns - (after - 1)->time_ns > longest_interval_ns) {
    return std::nullopt;
  }
  return interpolate(*(after - 1), *after, time_ns);
}

std::ptrdiff_t stride_for(std::ptrdiff_t count, std::size_t most) {
  return 1 + count / static_cast<std::ptrdiff_t>(most);
}

}  // namespace

Trial::Trial(const Trajectory& estimate, const GroundTruth& truth, const EvalOptions& given)
    : estimate_(estimate), truth_(truth) {
  if (!has_times()) {
    by_row_ = pair_rows(estimate, truth, {.drop_spikes = true});
    return;
  }
  const std::vector<std::size_t> spikes = corrected_jumps(truth, given).spikes;
  if (!spikes.empty()) without_spikes_ = without_rows(truth.trajectory.poses, spikes);
  const TimeNs estimate_ns = usual_interval_ns(estimate.poses);
  const TimeNs reference_ns = usual_interval_ns(reference());
  reference_leads_ = reference_ns > estimate_ns / 3 * 2;
  longest_interval_ns_ = 3 * (reference_leads_ ? estimate_ns : reference_ns);
}

Pairs Trial::pairs(const EvalOptions& options, std::size_t most) const {
  return corrected_pairs(raw_pairs(options.time_offset_s, most), options);
}

Pairs Trial::raw_pairs(double time_offset_s, std::size_t most) const {
  Pairs pairs;
  if (!has_times()) {
    const std::ptrdiff_t count = std::ssize(by_row_);
    for (std::ptrdiff_t i = 0; i < count; i += stride_for(count, most)) {
      const PairedRows& rows = by_row_[i];
      pairs.estimate.push_back({rows.time_ns, estimate_.poses[rows.estimate].pose});
      pairs.reference.push_back({rows.time_ns, reference_pose(rows, reference())});
    }
    return pairs;
  }
  const Poses& leader = reference_leads_ ? reference() : estimate_.poses;
  const Poses& other = reference_leads_ ? estimate_.poses : reference();
  const TimeNs to_other_ns = to_nanoseconds(reference_leads_ ? time_offset_s : -time_offset_s);
  const auto first = first_from(leader, other.front().time_ns - to_other_ns);
  const std::ptrdiff_t count = first_from(leader, other.back().time_ns - to_other_ns + 1) - first;
  for (std::ptrdiff_t i = 0; i < count; i += stride_for(count, most)) {
    const auto& [time_ns, pose] = first[i];
    if (const auto partner = pose_at(other, time_ns + to_other_ns, longest_interval_ns_)) {
      const TimeNs estimate_ns = reference_leads_ ? time_ns + to_other_ns : time_ns;
      pairs.estimate.push_back({estimate_ns, reference_leads_ ? *partner : pose});
      pairs.reference.push_back({estimate_ns, reference_leads_ ? pose : *partner});
    }
  }
  return pairs;
}

Pairs Trial::corrected_pairs(Pairs raw, const EvalOptions& options) const {
  correct_poses(raw.reference, truth_.trajectory.has_rotations, options);
  const Pose T_lidar_body = body_in_lidar_frame(truth_, options);
  if (estimate_.has_rotations && !T_lidar_body.matrix().isIdentity(0)) {
    for (StampedPose& stamped : raw.estimate) stamped.pose = stamped.pose * T_lidar_body;
  }
  return raw;
}

}  // namespace rvoxel::eval
