#pragma once

#include <random>
#include <rvoxel/eval/evaluation.hpp>

#include "core/so3.hpp"
#include "core/time.hpp"

namespace rvoxel::test {

inline constexpr TimeNs kStepNs = kNsPerSecond / 10;

inline Pose pose_of(const Eigen::Vector3d& rotation_rad, const Eigen::Vector3d& position_m) {
  Pose pose(so3::exp(rotation_rad));
  pose.translation() = position_m;
  return pose;
}

inline Pose shift_by(double x_m, double y_m, double z_m) {
  return pose_of(Eigen::Vector3d::Zero(), {x_m, y_m, z_m});
}

/// Along x, at 10 Hz.
inline Trajectory straight_path(int poses, double step_m) {
  Trajectory path;
  for (int i = 0; i < poses; ++i) path.poses.push_back({i * kStepNs, shift_by(i * step_m, 0, 0)});
  return path;
}

/// Forwards by a metre a pose at 10 Hz, turning at random about all axes.
inline Trajectory winding_path(int poses, unsigned seed) {
  std::mt19937 random(seed);
  std::normal_distribution<double> turn_rad(0, 0.1);
  Trajectory path;
  Pose pose = Pose::Identity();
  for (int i = 0; i < poses; ++i) {
    path.poses.push_back({i * kStepNs, pose});
    pose = pose * pose_of({turn_rad(random), turn_rad(random), turn_rad(random)}, {1, 0, 0});
  }
  return path;
}

/// The same motion in another world frame, of another frame on the body.
inline Trajectory reframed(Trajectory path, const Pose& T_new_world,
                           const Pose& T_body_new = Pose::Identity()) {
  for (StampedPose& stamped : path.poses) stamped.pose = T_new_world * stamped.pose * T_body_new;
  return path;
}

inline Trajectory without_rotations(Trajectory path) {
  for (StampedPose& stamped : path.poses) stamped.pose.linear().setIdentity();
  path.has_rotations = false;
  return path;
}

inline eval::Evaluation score(const Trajectory& estimate, const Trajectory& reference,
                              const eval::EvalOptions& options = {}) {
  return eval::evaluate(estimate, eval::GroundTruth{reference}, options);
}

}  // namespace rvoxel::test
