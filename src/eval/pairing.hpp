#pragma once

#include <rvoxel/eval/evaluation.hpp>

namespace rvoxel::eval {

using Poses = std::vector<StampedPose>;

/// Pairs poses by their stamps as `options` say, or by their number where a side has no stamps.
Pairs pair_poses(const Trajectory& estimate, const GroundTruth& truth, const EvalOptions& options);

/// The first pose at or after `time_ns`.
Poses::const_iterator first_from(const Poses& poses, TimeNs time_ns);

Pose interpolate(const StampedPose& before, const StampedPose& after, TimeNs time_ns);

/// The median time from one pose to the next; zero for a single pose.
TimeNs usual_interval_ns(const Poses& poses);

/// The time from the first pose to the last.
double span_s(const Poses& poses);

}  // namespace rvoxel::eval
