#include "dataset/protocol.hpp"

#include <fmt/format.h>

#include "io/text/words.hpp"

namespace rvoxel::dataset {

Protocol protocol_for(const Config& config, const std::filesystem::path& ground_truth) {
  Protocol protocol{config.eval, {}};
  const bool is_motion_capture = config.run.dataset == "m2dgr" &&
                                 io::to_lower(ground_truth.stem().string()).starts_with("room");
  if (!is_motion_capture) return protocol;

  eval::EvalOptions& options = protocol.options;
  if (options.quaternion_order == "auto") options.quaternion_order = "wxyz";
  // The preset's lever arm leads to the INS, and that of the markers was never published.
  if (options.lever_arm_m ==
      preset_config(config.run.dataset, config.run.method).eval.lever_arm_m) {
    options.lever_arm_m.setZero();
  }
  protocol.note = fmt::format(
      "{} is from M2DGR's motion capture, so it is scored with eval.quaternion_order={} and "
      "without the lever arm to the INS",
      ground_truth.string(), options.quaternion_order);
  return protocol;
}

std::string usual_frame_of(const std::filesystem::path& estimate, const Config& config,
                           bool is_kitti_sequence) {
  std::error_code unreadable;
  const bool is_own_run =
      (estimate.stem() == "trajectory" || estimate.filename() == "odometry.tum") &&
      exists(estimate.parent_path() / "scans.csv", unreadable);
  if (!is_own_run) return config.eval.submission_frame;
  return is_kitti_sequence && estimate.extension() == ".kitti" ? "camera" : "lidar";
}

void move_to_lidar(Trajectory& estimate, const Pose& T_sensor_lidar) {
  // A calibration's rotation is rounded, so its transpose is not quite its inverse.
  const Pose T_lidar_sensor = T_sensor_lidar.inverse(Eigen::Affine);
  for (StampedPose& stamped : estimate.poses) {
    stamped.pose = T_lidar_sensor * stamped.pose * T_sensor_lidar;
  }
}

}  // namespace rvoxel::dataset
