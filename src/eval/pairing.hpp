#pragma once

#include <rvoxel/eval/evaluation.hpp>

namespace rvoxel::eval {

using Poses = std::vector<StampedPose>;

/// The rows that make a pair. It takes a ninth of the memory of the pair itself.
struct PairedRows {
  TimeNs time_ns = 0;
  std::size_t estimate = 0;
  std::size_t reference = 0;
  /// The reference's pose is interpolated up to this row, if that is a later one.
  std::size_t reference_after = 0;
};

using Pairing = std::vector<PairedRows>;

/// Pairs poses by their stamps as `options` say, or by their number where a side has no stamps.
Pairing pair_rows(const Trajectory& estimate, const GroundTruth& truth, const EvalOptions& options);

Pose reference_pose(const PairedRows& rows, const Poses& reference);

/// The pairs take over the memory of the poses, which for a long path is most of what is needed.
Pairs take_pairs(const Pairing& pairing, Poses estimate, Poses reference);

/// Both steps, on copies.
Pairs pair_poses(const Trajectory& estimate, const GroundTruth& truth, const EvalOptions& options);

/// The first pose at or after `time_ns`.
Poses::const_iterator first_from(const Poses& poses, TimeNs time_ns);

Pose interpolate(const StampedPose& before, const StampedPose& after, TimeNs time_ns);

/// The median time from one pose to the next; zero for a single pose.
TimeNs usual_interval_ns(const Poses& poses);

/// The time from the first pose to the last.
double span_s(const Poses& poses);

}  // namespace rvoxel::eval
