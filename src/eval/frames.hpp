#pragma once

#include <rvoxel/eval/evaluation.hpp>

namespace rvoxel::eval {

/// True where the ground truth fills its rotations with the identity, as laser trackers do: it
/// never turns although its path bends and the estimate does turn.
bool rotations_are_placeholders(const Trajectory& reference, const Trajectory& estimate);

/// True where both sides move alike but see that motion along different body axes, as a LiDAR and
/// a camera do. Relative poses cannot be compared then.
bool body_axes_differ(const Pairs& pairs);

/// True where the direction of travel in the body frame is roughly the same on both sides.
bool body_motions_agree(const Pairs& pairs);

/// For a position near the Earth's surface in Earth-centred coordinates (ECEF), the transform into
/// the east-north-up frame there.
std::optional<Pose> local_frame_at(const Eigen::Vector3d& position_m);

}  // namespace rvoxel::eval
