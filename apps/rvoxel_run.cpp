#include <cstdio>

#include "cli/command_line.hpp"
#include "cli/program.hpp"
#include "cli/run/inspection.hpp"
#include "cli/run/run_command.hpp"
#include "config/load_config.hpp"
#include "config/presets.hpp"
#include "config/settings_page.hpp"
#include "support/shell.hpp"

namespace rvoxel::cli {
namespace {

constexpr const char* kExamples = R"(
Examples:
  rvoxel_run --dataset kitti --seq 00 --data ~/kitti
  rvoxel_run --dataset avia walk.bag --save-map walk.pcd
  rvoxel_run scans/ --rate 2 --gt poses.txt
  rvoxel_run walk.mcap --inspect
  rvoxel_run --config results/runs/RUN/config.json --method paper

Exit codes: 0 done, 1 the run failed, 2 bad usage or input, 130 and 143 interrupted.)";

struct Arguments {
  ConfigRequest config;
  pipeline::Request run;
  bool quiet = false;
  bool inspect = false;
  bool json = false;
  bool print_config = false;
  bool list_settings = false;
};

void add_setting_flags(CLI::App& app, ConfigRequest& config) {
  const auto add = [&](const std::string& flag, const char* value_name, const std::string& key,
                       const std::string& help) {
    const auto store = [&config, flag, key](const std::string& value) {
      config.flags.push_back({flag, key, value});
    };
    return app.add_option_function<std::string>(flag, store, help)->type_name(value_name);
  };
  app.option_defaults()->group("Input");
  CLI::Option* path =
      add("PATH", "", "run.path", "A bag, MCAP, pcap, Livox CSV or folder of scans");
  add("--dataset", "NAME", "run.dataset", "Preset: " + CLI::detail::join(preset_names(), ", "));
  add("--seq", "NAME", "run.sequence", "The data set's sequence")->excludes(path);
  add("--data", "ROOT", "run.data_root", "The data set's folder [$RVOXEL_DATA/NAME, or data/NAME]");
  add("--gt", "FILE|TOPIC", "run.ground_truth",
      "Ground truth in place of the data set's own, or 'none'");
  add("--rate", "HZ", "input.rate_hz", "Rate of a folder without times, or of a Livox CSV [10]");
  add("--lidar-topic", "TOPIC", "input.lidar_topic",
      "The topic of the clouds or packets, or a capture's ADDRESS:PORT");
  add("--imu-topic", "TOPIC", "input.imu_topic", "The topic of the IMU");
  CLI::Option* imu = add("--imu", "FILE", "input.imu_file", "IMU samples in a separate CSV file");
  const auto no_imu = [&config] { config.flags.push_back({"--no-imu", "input.use_imu", "false"}); };
  app.add_flag_callback("--no-imu", no_imu, "Use the LiDAR alone")->excludes(imu);
  const auto calibrate = [&config] {
    config.flags.push_back({"--calibrate", "run.calibration", "always"});
  };
  app.add_flag_callback("--calibrate", calibrate,
                        "Prefer the IMU's found extrinsic and time offset");
  add("--first-scan", "N", "input.first_scan", "Skip the first N scans");
  add("--max-scans", "N", "run.max_scans", "Stop after N scans")
      ->check(CLI::Range(1, 1'000'000'000).description(""));

  app.option_defaults()->group("Method");
  add("--method", "NAME", "run.method", CLI::detail::join(method_names(), ", "));
  const auto refine = [&config] { config.flags.push_back({"--refine", "refine.enabled", "true"}); };
  app.add_flag_callback("--refine", refine, "Then close loops and adjust the poses");
  add("--gnss", "FILE|TOPIC", "gnss.source", "Fuse these fixes; implies --refine");
  CLI::Option* in_map =
      add("--in-map", "FILE", "site.in_map", "Localise in a .rvmap, .pcd, .ply or .las");
  add("--extend-map", "FILE", "site.extend_map", "Join this recording to a .rvmap")
      ->excludes(in_map);
  add("--start-pose", "X,Y,Z,YAW_DEG", "site.start_pose", "A hint where it starts in that map");
  const auto level = [&config] { config.flags.push_back({"--level", "site.level", "true"}); };
  app.add_flag_callback("--level", level, "Make the z axis of the results point up");
  add("--seed", "N", "map.seed", "RANSAC's seed [42]");
  add("--threads", "N", "run.threads", "Threads in all [one on each core]");
  app.add_option("--config", config.files, "JSON over the preset; may be repeated")
      ->type_name("FILE")
      ->allow_extra_args(false);
  app.add_option("--set", config.assignments, "One setting over --config; may be repeated")
      ->type_name("KEY=VALUE")
      ->allow_extra_args(false);
}

void add_output_flags(CLI::App& app, Arguments& args) {
  app.option_defaults()->group("Output");
  app.add_option("--out", args.run.output.folder,
                 "The run's folder [a new one under results/runs/]")
      ->type_name("DIR");
  app.add_flag("--overwrite", args.run.output.overwrite, "Replace a finished run in that folder");
  app.add_option("--save-map", args.run.output.more_map_files,
                 "The map, as .pcd, .ply, .las or .rvmap; may be repeated")
      ->type_name("FILE")
      ->allow_extra_args(false);
  app.add_option("--map-spacing", args.run.output.map_spacing_m,
                 "Thin those clouds to this; 0 keeps all [0.05]")
      ->type_name("M")
      ->check(CLI::Range(0.0, 100.0).description(""));
  app.add_flag("--clean-map", args.run.output.clean_map,
               "Leave moving things and the carrier out of them");
  app.add_flag("--map-times", args.run.output.map_times,
               "Give a .pcd or .ply each point's time and scan");
  app.add_option("--save-scans", args.run.output.scans_folder, "The deskewed scans and their poses")
      ->type_name("DIR");
  app.add_option("--save-dense-trajectory", args.run.output.dense_trajectory_file,
                 "A TUM pose at each IMU sample")
      ->type_name("FILE");
  app.add_option("--save-planes", args.run.output.planes_file, "The map's planes, as a .ply mesh")
      ->type_name("FILE");
  const auto report = [&args](const std::string& size) {
    args.config.flags.push_back({"--report", "run.report", size});
  };
  app.add_option_function<std::string>("--report", report, "The page: full, small or off [full]")
      ->type_name("SIZE");
  app.add_flag("--quiet", args.quiet, "No progress and no notes; warnings and results remain");

  app.option_defaults()->group("Instead of running");
  CLI::Option* inspect =
      app.add_flag("--inspect", args.inspect, "Describe the input: topics, rates, units, problems");
  app.add_flag("--json", args.json, "The same as JSON")->needs(inspect);
  app.add_flag("--print-config", args.print_config, "Print the effective configuration");
  app.add_flag("--list-settings", args.list_settings, "Describe every setting");
}

int print(const std::string& text) {
  std::fputs(text.c_str(), stdout);
  return kExitDone;
}

int run_program(int argc, char** argv) {
  CLI::App app("Runs R-VoxelMap LiDAR(-inertial) odometry on a recording.", "rvoxel_run");
  app.footer(kExamples);
  Arguments args;
  add_setting_flags(app, args.config);
  add_output_flags(app, args);
  app.option_defaults()->group("Options");
  if (!parse_command_line(app, argc, argv)) return kExitDone;
  if (args.quiet) quieten_log();

  if (args.list_settings) return print(settings_page());
  args.run.config = load_config(args.config);
  if (args.print_config) return print(config_text(args.run.config));
  if (args.inspect) {
    print_inspection(args.run.config, args.json);
    return kExitDone;
  }
  args.run.command_line = quote_command_line({argv, argv + argc});
  args.run.output.parent_folder = "results/runs";
  return run_on_terminal(args.run, args.quiet);
}

}  // namespace
}  // namespace rvoxel::cli

int main(int argc, char** argv) {
  return rvoxel::cli::guarded_main([&] { return rvoxel::cli::run_program(argc, argv); });
}
