#include "cli/eval/score_files.hpp"

#include <fmt/format.h>
#include <spdlog/spdlog.h>

#include <rvoxel/core/error.hpp>
#include <rvoxel/io/trajectory.hpp>

#include "io/kitti/calibration.hpp"
#include "report/pair_files.hpp"

namespace rvoxel::cli {
namespace {

bool is_in_imu_frame(const ScoreRequest& request, const Config& config) {
  if (!request.frame.empty()) return request.frame == "imu";
  const bool is_own_run = request.estimate.stem() == "trajectory" &&
                          exists(request.estimate.parent_path() / "scans.csv");
  if (is_own_run || config.eval.submission_frame != "imu") return false;
  spdlog::info("the estimate is taken as the IMU's poses, as {} expects; else give --frame lidar",
               config.run.dataset);
  return true;
}

eval::EvalOptions protocol_of(const ScoreRequest& request) {
  ConfigRequest settings = request.config;
  if (!request.lever_arm.empty()) {
    settings.flags.push_back({"--lever-arm", "eval.lever_arm_m", request.lever_arm});
    settings.flags.push_back({"--lever-arm", "eval.prism_lever_arm_m", request.lever_arm});
  }
  const Config config = load_config(settings);
  eval::EvalOptions options = config.eval;
  if (request.lever_arm.empty() && is_in_imu_frame(request, config)) {
    const Pose T_imu_lidar = config.odometry.imu.T_imu_lidar.value_or(Pose::Identity());
    options.lever_arm_m = T_imu_lidar * options.lever_arm_m;
    if (!options.prism_lever_arm_m.isZero()) {
      options.prism_lever_arm_m = T_imu_lidar * options.prism_lever_arm_m;
    }
  }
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
  const eval::EvalOptions options = protocol_of(request);
  const Trajectory estimate = io::read_trajectory(request.estimate);
  if (estimate.ends_only) {
    throw InputError(request.estimate.string() +
                     ": holds one start-to-end transform, not a trajectory; give it as --gt");
  }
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
