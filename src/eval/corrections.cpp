#include "eval/corrections.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/so3.hpp"
#include "core/time.hpp"
#include "eval/alignment.hpp"
#include "support/earth.hpp"

namespace rvoxel::eval {
namespace {

/// The numbers that were read as x y z w are w x y z.
Eigen::Matrix3d with_w_first(const Eigen::Matrix3d& misread) {
  const Eigen::Quaterniond q(misread);
  return Eigen::Quaterniond(q.x(), q.y(), q.z(), q.w()).normalized().toRotationMatrix();
}

Eigen::Vector3d latitude_longitude_height(const Pose& pose, const EvalOptions& options) {
  Eigen::Vector3d place = pose.translation();
  if (options.position_unit == "lon-lat") std::swap(place[0], place[1]);
  return place;
}

bool never_turns(const Trajectory& trajectory) {
  return std::ranges::all_of(trajectory.poses, [&](const StampedPose& stamped) {
    return stamped.pose.linear().isApprox(trajectory.poses.front().pose.linear(), 1e-12);
  });
}

}  // namespace

const LengthUnit* length_unit_of(const EvalOptions& options) {
  const auto* unit = std::ranges::find(kLengthUnits, options.position_unit, &LengthUnit::symbol);
  return unit != kLengthUnits.end() ? unit : nullptr;
}

Eigen::Matrix3d rotation_from_rpy(const Eigen::Vector3d& roll_pitch_yaw_deg) {
  const Eigen::Vector3d rad = roll_pitch_yaw_deg * kRadPerDeg;
  return so3::exp({0, 0, rad.z()}) * so3::exp({0, rad.y(), 0}) * so3::exp({rad.x(), 0, 0});
}

void correct_poses(std::vector<StampedPose>& poses, bool has_rotations,
                   const EvalOptions& options) {
  const bool w_first = has_rotations && options.quaternion_order == "wxyz";
  const LengthUnit* unit = length_unit_of(options);
  Eigen::Vector3d mirror = Eigen::Vector3d::Ones();
  if (options.mirror_axis != "none") mirror[options.mirror_axis.front() - 'x'] = -1;
  const bool mirrors = options.mirror_axis != "none";
  const bool turns_body = !options.body_rpy_deg.isZero(0);
  const Eigen::Matrix3d R_truth_estimate = rotation_from_rpy(options.body_rpy_deg).transpose();
  for (StampedPose& stamped : poses) {
    Pose& pose = stamped.pose;
    if (w_first) pose.linear() = with_w_first(pose.linear());
    if (unit == nullptr) {
      pose = wgs84::T_earth_local(latitude_longitude_height(pose, options)) * Pose(pose.linear());
    } else if (unit->metres != 1) {
      pose.translation() *= unit->metres;
    }
    if (options.invert_poses) pose = pose.inverse();
    if (mirrors) {
      pose.translation() = mirror.cwiseProduct(pose.translation());
      pose.linear() = mirror.asDiagonal() * pose.linear() * mirror.asDiagonal();
    }
    if (turns_body) pose.linear() *= R_truth_estimate;
    if (!has_rotations) pose.linear().setIdentity();
  }
}

GroundTruth corrected(GroundTruth truth, const EvalOptions& options) {
  correct_poses(truth.trajectory.poses, truth.trajectory.has_rotations, options);
  const TimeNs offset_ns = to_nanoseconds(options.time_offset_s);
  for (StampedPose& stamped : truth.trajectory.poses) stamped.time_ns += offset_ns;
  return truth;
}

// Only two of the corrections change the distances between positions, and so need a copy.
Jumps corrected_jumps(const GroundTruth& truth, const EvalOptions& options) {
  if (options.position_unit == "m" && !options.invert_poses) return find_jumps(truth.trajectory);
  return find_jumps(corrected(truth, options).trajectory);
}

std::optional<std::string> why_not_correctable(const Trajectory& estimate, const GroundTruth& truth,
                                               const EvalOptions& options) {
  const Trajectory& reference = truth.trajectory;
  if (options.invert_poses && !reference.has_rotations) {
    return "the ground truth has no rotations, so its poses cannot be inverted; leave out "
           "eval.invert_poses";
  }
  if (options.time_offset_s != 0 && !(estimate.has_times && reference.has_times)) {
    return "poses without stamps are paired by their row, so no clock can be shifted; leave out "
           "eval.time_offset_s";
  }
  if (length_unit_of(options) != nullptr) return std::nullopt;
  for (const StampedPose& stamped : reference.poses) {
    const Eigen::Vector3d place = latitude_longitude_height(stamped.pose, options);
    if (wgs84::is_place(place[0], place[1])) continue;
    return fmt::format(
        "the ground truth would have the latitude {:g} and the longitude {:g}, which is no place "
        "on "
        "Earth; check eval.position_unit={}",
        place[0], place[1], options.position_unit);
  }
  return std::nullopt;
}

void drop_placeholder_rotations(Trajectory& reference, const Trajectory& estimate) {
  constexpr double kStraightWithinM = 0.01;
  if (reference.poses.empty() || !never_turns(reference) || never_turns(estimate)) return;
  if (spread_m(reference.poses)[1] > kStraightWithinM) reference.has_rotations = false;
}

Eigen::Vector3d EvalOptions::*lever_arm_for(const Trajectory& reference,
                                            const EvalOptions& options) {
  const bool prism = !reference.has_rotations && !options.prism_lever_arm_m.isZero();
  return prism ? &EvalOptions::prism_lever_arm_m : &EvalOptions::lever_arm_m;
}

Pose body_in_lidar_frame(const GroundTruth& truth, const EvalOptions& options) {
  return Eigen::Translation3d(options.*lever_arm_for(truth.trajectory, options)) *
         truth.T_camera_lidar.value_or(Pose::Identity()).inverse();
}

}  // namespace rvoxel::eval
