#include "dataset/scoring.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <rvoxel/core/error.hpp>
#include <rvoxel/io/trajectory.hpp>

#include "dataset/protocol.hpp"
#include "eval/evaluation.hpp"
#include "io/bag/bag.hpp"
#include "io/kitti/calibration.hpp"
#include "io/ros/bag_recording.hpp"

namespace rvoxel::dataset {
namespace {

Trajectory trajectory_from(const TrajectorySource& source) {
  return source.poses ? *source.poses : io::read_trajectory(source.path);
}

Config config_of(const ScoreRequest& request) {
  ConfigRequest settings = request.config;
  if (!request.lever_arm.empty()) {
    settings.flags.push_back({"--lever-arm", "eval.lever_arm_m", request.lever_arm});
    settings.flags.push_back({"--lever-arm", "eval.prism_lever_arm_m", request.lever_arm});
  }
  return load_config(settings);
}

/// T_sensor_lidar, if the estimate holds the poses of another sensor than the LiDAR.
std::optional<Pose> sensor_of_estimate(const ScoreRequest& request, const Config& config,
                                       std::vector<std::string>& notes) {
  const bool has_camera = !request.calibration.empty();
  const std::string frame = request.frame.empty()
                                ? usual_frame_of(request.estimate.path, config, has_camera)
                                : request.frame;
  if (frame == "camera") {
    if (!has_camera) throw InputError("--frame camera needs KITTI's calib.txt; add --calib");
    return io::read_kitti_calibration(request.calibration);
  }
  // The flag's lever arm is in the estimate's own frame, whichever that is.
  if (frame == "lidar" || !request.lever_arm.empty()) return std::nullopt;
  if (request.frame.empty()) {
    notes.push_back(fmt::format(
        "the estimate is taken as the IMU's poses, as {} expects; else give --frame lidar",
        config.run.dataset));
  }
  return config.odometry.imu.T_imu_lidar;
}

eval::EvalOptions protocol_of(const ScoreRequest& request, const Config& config,
                              std::vector<std::string>& notes) {
  auto [options, note] = protocol_for(config, request.ground_truth.path);
  if (!note.empty()) notes.push_back(note);
  if (!request.ground_truth.path.empty() || options.closed_loop) return options;
  options.closed_loop = config.run.dataset == "avia";
  notes.emplace_back(options.closed_loop
                         ? "without --gt, the avia protocol takes the path for a closed loop"
                         : "nothing to score against; give --gt FILE, or --closed-loop");
  return options;
}

std::optional<eval::GroundTruth> given_ground_truth(const ScoreRequest& request,
                                                    const Config& config) {
  const TrajectorySource& source = request.ground_truth;
  if (source.path.empty()) return std::nullopt;
  const bool is_bag = !source.poses && !io::bag_files_at(source.path).empty();
  eval::GroundTruth truth{is_bag ? io::read_bag_truth(source.path, config.input.ground_truth_topic)
                                 : trajectory_from(source),
                          std::nullopt, request.first_row};
  if (!request.calibration.empty()) {
    truth.T_camera_lidar = io::read_kitti_calibration(request.calibration);
  }
  return truth;
}

}  // namespace

Score score(const ScoreRequest& request) {
  Score result;
  const Config config = config_of(request);
  const eval::EvalOptions options = protocol_of(request, config, result.notes);
  Trajectory estimate = trajectory_from(request.estimate);
  if (estimate.ends_only) {
    throw InputError(request.estimate.path.string() +
                     ": holds one start-to-end transform, not a trajectory; give it as --gt");
  }
  const std::optional<Pose> T_sensor_lidar = sensor_of_estimate(request, config, result.notes);
  if (T_sensor_lidar && estimate.has_rotations) move_to_lidar(estimate, *T_sensor_lidar);
  std::optional<eval::GroundTruth> truth = given_ground_truth(request, config);
  const bool needs_pairs = truth && !truth->trajectory.ends_only;
  result.evaluation = eval::evaluate_in_place(std::move(estimate), std::move(truth), options);
  if (needs_pairs && result.evaluation.pairs.size() == 0) {
    throw InputError(fmt::format("{} against {}: {}", request.estimate.path.string(),
                                 request.ground_truth.path.string(),
                                 fmt::join(result.evaluation.warnings, "; ")));
  }
  return result;
}

}  // namespace rvoxel::dataset
