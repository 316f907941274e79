#pragma once

#include <Eigen/Core>
#include <string>

namespace rvoxel::eval {

/// A scoring protocol: the settings "eval.*", described in docs/settings.md. The defaults are those
/// of `evo_ape -a`. Later releases add members, so assign them by name.
struct EvalOptions {
  std::string align = "se3";
  std::string pairing = "nearest";
  double max_diff_s = 0.01;
  double max_gap_s = 0.5;
  Eigen::Vector3d lever_arm_m = Eigen::Vector3d::Zero();
  Eigen::Vector3d prism_lever_arm_m = Eigen::Vector3d::Zero();
  std::string submission_frame = "lidar";
  bool closed_loop = false;
  int rpe_delta = 1;

  // Corrections of the ground truth. A warning proposes those that seem to be missing.
  double time_offset_s = 0;
  std::string position_unit = "m";
  std::string quaternion_order = "auto";
  bool invert_poses = false;
  std::string mirror_axis = "none";
  Eigen::Vector3d body_rpy_deg = Eigen::Vector3d::Zero();
  bool drop_spikes = false;
};

}  // namespace rvoxel::eval
