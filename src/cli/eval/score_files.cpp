#include "cli/eval/score_files.hpp"

#include <fmt/format.h>
#include <spdlog/spdlog.h>

#include <rvoxel/core/error.hpp>
#include <rvoxel/io/trajectory.hpp>

#include "dataset/protocol.hpp"
#include "io/kitti/calibration.hpp"
#include "report/pair_files.hpp"

namespace rvoxel::cli {
namespace {

Config config_of(const ScoreRequest& request) {
  ConfigRequest settings = request.config;
  if (!request.lever_arm.empty()) {
    settings.flags.push_back({"--lever-arm", "eval.lever_arm_m", request.lever_arm});
    settings.flags.push_back({"--lever-arm", "eval.prism_lever_arm_m", request.lever_arm});
  }
  return load_config(settings);
}

/// T_sensor_lidar, if the estimate holds the poses of another sensor than the LiDAR.
std::optional<Pose> sensor_of_estimate(const ScoreRequest& request, const Config& config) {
  const bool has_camera = !request.calibration.empty();
  const std::string frame = request.frame.empty()
                                ? dataset::usual_frame_of(request.estimate, config, has_camera)
                                : request.frame;
  if (frame == "camera") {
    if (!has_camera) throw InputError("--frame camera needs KITTI's calib.txt; add --calib");
    return io::read_kitti_calibration(request.calibration);
  }
  // The flag's lever arm is in the estimate's own frame, whichever that is.
  if (frame == "lidar" || !request.lever_arm.empty()) return std::nullopt;
  if (request.frame.empty()) {
    spdlog::info("the estimate is taken as the IMU's poses, as {} expects; else give --frame lidar",
                 config.run.dataset);
  }
  return config.odometry.imu.T_imu_lidar;
}

eval::EvalOptions protocol_of(const ScoreRequest& request, const Config& config) {
  auto [options, note] = dataset::protocol_for(config, request.ground_truth);
  if (!note.empty()) spdlog::info("{}", note);
  if (!request.ground_truth.empty() || options.closed_loop) return options;
  options.closed_loop = config.run.dataset == "avia";
  spdlog::info(options.closed_loop
                   ? "without --gt, the avia protocol takes the path for a closed loop"
                   : "nothing to score against; give --gt FILE, or --closed-loop");
  return options;
}

std::optional<eval::GroundTruth> given_ground_truth(const ScoreRequest& request) {
  if (request.ground_truth.empty()) return std::nullopt;
  eval::GroundTruth truth{io::read_trajectory(request.ground_truth), std::nullopt,
                          request.first_row};
  if (!request.calibration.empty()) {
    truth.T_camera_lidar = io::read_kitti_calibration(request.calibration);
  }
  return truth;
}

void refuse_to_replace_inputs(const ScoreRequest& request) {
  if (request.pairs_folder.empty()) return;
  for (const std::filesystem::path& input : {request.estimate, request.ground_truth}) {
    for (const char* name : report::kPairFiles) {
      std::error_code absent;
      if (!equivalent(input, request.pairs_folder / name, absent)) continue;
      throw InputError(input.string() +
                       ": would be replaced by the scored pairs; give --save-pairs another folder");
    }
  }
}

}  // namespace

eval::Evaluation score_files(const ScoreRequest& request) {
  refuse_to_replace_inputs(request);
  const Config config = config_of(request);
  const eval::EvalOptions options = protocol_of(request, config);
  Trajectory estimate = io::read_trajectory(request.estimate);
  if (estimate.ends_only) {
    throw InputError(request.estimate.string() +
                     ": holds one start-to-end transform, not a trajectory; give it as --gt");
  }
  const std::optional<Pose> T_sensor_lidar = sensor_of_estimate(request, config);
  if (T_sensor_lidar && estimate.has_rotations) dataset::move_to_lidar(estimate, *T_sensor_lidar);
  const std::optional<eval::GroundTruth> truth = given_ground_truth(request);
  eval::Evaluation evaluation = eval::evaluate(estimate, truth, options);
  if (truth && !truth->trajectory.ends_only && evaluation.pairs.size() == 0) {
    throw InputError(fmt::format("{} against {}: {}", request.estimate.string(),
                                 request.ground_truth.string(),
                                 fmt::join(evaluation.warnings, "; ")));
  }
  for (const std::string& warning : evaluation.warnings) spdlog::warn("{}", warning);
  if (!request.pairs_folder.empty()) report::write_pairs(request.pairs_folder, evaluation.pairs);
  return evaluation;
}

}  // namespace rvoxel::cli
