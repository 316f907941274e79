#pragma once

#include <Eigen/Core>
#include <string>
#include <vector>

#include "core/setting.hpp"

namespace rvoxel::eval {

/// A scoring protocol: the settings "eval.*". The defaults are those of `evo_ape -a`.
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
};

std::vector<Setting> settings_of(EvalOptions& options);

}  // namespace rvoxel::eval
