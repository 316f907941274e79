#include "eval/settings.hpp"

namespace rvoxel::eval {

std::vector<Setting> settings_of(EvalOptions& options) {
  return {
      {"eval.align",
       &options.align,
       "How the estimate is laid onto the ground truth before the ATE is taken",
       {},
       {"se3", "sim3", "origin", "none"}},
      {"eval.pairing",
       &options.pairing,
       "Pair poses with the nearest stamp, or interpolate the ground truth at the estimate's",
       {},
       {"nearest", "interpolate"}},
      {"eval.max_diff_s",
       &options.max_diff_s,
       "A pose is scored only with a ground-truth sample this close in time",
       {0, 1e6}},
      {"eval.max_gap_s",
       &options.max_gap_s,
       "Ground-truth samples further apart than this are never interpolated",
       {0, 1e6}},
      {"eval.lever_arm_m",
       &options.lever_arm_m,
       "The point that the ground truth follows, in the LiDAR's frame",
       {-1e3, 1e3}},
      {"eval.prism_lever_arm_m",
       &options.prism_lever_arm_m,
       "Unless zero, replaces the lever arm for ground truth without rotations",
       {-1e3, 1e3}},
      {"eval.submission_frame",
       &options.submission_frame,
       "The sensor whose pose the data set expects from other systems",
       {},
       {"lidar", "imu"}},
      {"eval.closed_loop", &options.closed_loop,
       "The recording ends where it began, which gives an end-to-end error without ground truth"},
      {"eval.rpe_delta",
       &options.rpe_delta,
       "The step of the relative pose error, in paired poses",
       {1, 1e9}},
  };
}

}  // namespace rvoxel::eval
