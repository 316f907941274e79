#include <fmt/format.h>

#include "cli/command_line.hpp"
#include "cli/eval/score_files.hpp"
#include "cli/program.hpp"
#include "report/accuracy.hpp"
#include "support/json_text.hpp"

namespace {

constexpr const char* kExamples = R"(Examples:
  rvoxel_eval trajectory.tum --gt ground_truth.tum
  rvoxel_eval lidar_poses.txt --gt poses/04.txt --calib sequences/04/calib.txt --json
  rvoxel_eval odometry.csv --gt spms_03/ground_truth.csv --dataset ntu-viral
  rvoxel_eval walk.tum --gt walk.bag --set input.ground_truth_topic=/fix
  rvoxel_eval walk.tum --closed-loop

Reads TUM, KITTI, EuRoC, NCLT, Boreas and rostopic CSV, rows of time and position, and M3DGR's
transform.)";

void add_protocol(CLI::App& app, rvoxel::dataset::ScoreRequest& request) {
  rvoxel::ConfigRequest& config = request.config;
  const auto add_setting = [&](const char* flag, const char* key, const char* help) {
    app.add_option_function<std::string>(
        flag,
        [&config, flag, key](const std::string& v) {
          config.flags.push_back({flag, key, v});
        },
        help);
  };
  add_setting("--dataset", "run.dataset", "Apply this data set's protocol");
  add_setting("--align", "eval.align", "se3 (default), sim3, origin or none");
  add_setting("--max-diff", "eval.max_diff_s",
              "Pair stamps at most this many seconds apart (0.01)");
  add_setting("--rpe-delta", "eval.rpe_delta", "The step of the relative pose error, in pairs (1)");
  app.add_option("--lever-arm", request.lever_arm,
                 "X,Y,Z: the point that the ground truth follows, in the estimate's body frame");
  app.add_option("--frame", request.frame,
                 "Whose poses the estimate holds, for --dataset or --calib")
      ->check(CLI::IsMember({"lidar", "imu", "camera"}));
  app.add_flag_callback(
      "--closed-loop",
      [&config] {
        config.flags.push_back({"--closed-loop", "eval.closed_loop", "true"});
      },
      "The path ends where it began");
  app.add_option("--config", config.files, "A JSON file of settings")->allow_extra_args(false);
  app.add_option("--set", config.assignments, "KEY=VALUE, such as eval.pairing=interpolate")
      ->allow_extra_args(false);
}

int eval_main(int argc, char** argv) {
  CLI::App app("Scores a trajectory: ATE, RPE, KITTI drift and end-to-end error.", "rvoxel_eval");
  app.footer(kExamples);
  rvoxel::dataset::ScoreRequest request;
  std::filesystem::path pairs_folder;
  bool as_json = false;
  app.add_option("estimate", request.estimate.path, "The trajectory to score")->required();
  CLI::Option* truth = app.add_option("--gt", request.ground_truth.path,
                                      "The ground truth: a file of poses, or a bag");
  app.add_option("--calib", request.calibration,
                 "KITTI's calib.txt: the estimate is the LiDAR's, the ground truth the camera's")
      ->needs(truth);
  app.add_option("--first-row", request.first_row,
                 "Without stamps: the ground truth's row of the first pose, from 0")
      ->check(CLI::Range(0, 1'000'000'000));
  add_protocol(app, request);
  app.add_option("--save-pairs", pairs_folder, "Write the scored pairs into this folder");
  app.add_flag("--json", as_json, "Print the accuracy object of summary.json");
  if (!rvoxel::cli::parse_command_line(app, argc, argv)) return rvoxel::cli::kExitDone;

  namespace report = rvoxel::report;
  const rvoxel::eval::Evaluation evaluation = rvoxel::cli::score_files(request, pairs_folder);
  if (as_json) {
    fmt::print("{}", rvoxel::json_file_text(report::accuracy_json(evaluation)));
    return rvoxel::cli::kExitDone;
  }
  for (const auto& [label, value] : report::accuracy_rows(evaluation, report::Detail::kFull)) {
    fmt::print("{:<23}{}\n", label, value);
  }
  return rvoxel::cli::kExitDone;
}

}  // namespace

int main(int argc, char** argv) {
  return rvoxel::cli::guarded_main([&] { return eval_main(argc, argv); });
}
