#pragma once

#include <array>
#include <string_view>

#include <rvoxel/eval/evaluation.hpp>

#include "eval/jumps.hpp"

// What the settings say about the ground truth: its clock, units, conventions and place on the
// body.

namespace rvoxel::eval {

struct LengthUnit {
  std::string_view symbol;  ///< A value of `eval.position_unit`.
  std::string_view name;
  double metres;
};

inline constexpr std::array<LengthUnit, 6> kLengthUnits = {{{"m", "metres", 1},
                                                            {"cm", "centimetres", 0.01},
                                                            {"mm", "millimetres", 0.001},
                                                            {"km", "kilometres", 1000},
                                                            {"ft", "feet", 0.3048},
                                                            {"in", "inches", 0.0254}}};

/// Null where the positions are degrees of latitude and longitude.
const LengthUnit* length_unit_of(const EvalOptions& options);

/// The rotation about z by the yaw, times that about y by the pitch, times that about x by the
/// roll.
Eigen::Matrix3d rotation_from_rpy(const Eigen::Vector3d& roll_pitch_yaw_deg);

/// Applies every correction but those of time. Degrees become Earth-centred metres.
void correct_poses(std::vector<StampedPose>& poses, bool has_rotations, const EvalOptions& options);

/// With the poses and their stamps corrected. Spikes are left to the pairing.
GroundTruth corrected(GroundTruth truth, const EvalOptions& options);

/// The jumps that the ground truth has once it is corrected.
Jumps corrected_jumps(const GroundTruth& truth, const EvalOptions& options);

/// Why a correction that `options` ask for cannot be made, with the fix.
std::optional<std::string> why_not_correctable(const Trajectory& estimate, const GroundTruth& truth,
                                               const EvalOptions& options);

/// Laser trackers fill their rotations with a constant. If the reference never turns although its
/// path bends and the estimate does turn, it is marked as having positions only.
void drop_placeholder_rotations(Trajectory& reference, const Trajectory& estimate);

/// Which of the two lever arms applies to this reference.
Eigen::Vector3d EvalOptions::*lever_arm_for(const Trajectory& reference,
                                            const EvalOptions& options);

/// T_lidar_body: the frame that the ground truth follows, in the estimate's body frame.
Pose body_in_lidar_frame(const GroundTruth& truth, const EvalOptions& options);

}  // namespace rvoxel::eval
