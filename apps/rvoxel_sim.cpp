#include <fmt/format.h>
#include <spdlog/spdlog.h>
#include <tbb/task_arena.h>

#include "cli/command_line.hpp"
#include "cli/interrupt.hpp"
#include "cli/program.hpp"
#include "sim/recording.hpp"

namespace rvoxel {
namespace {

constexpr const char* kExamples = R"(Examples:
  rvoxel_sim --scene town --sensor hdl64 --format kitti --scans 1100 --out data/town
  rvoxel_sim --scene campus --sensor avia --format bag --scans 2000 --out data/campus
  rvoxel_sim --scene corridor --sensor avia --format livox-csv --scans 600 --out data/corridor

The walks end where they began, and their length follows from --scans: 2000 scans make the campus
loop longer than 300 m.
)";

struct Request {
  sim::SimulationOptions simulation;
  std::string format = "kitti";
  std::string folder;
  int threads = 0;
  bool quiet = false;
};

void add_hard_cases(CLI::App& app, sim::SimulationOptions& options) {
  app.option_defaults()->group("Hard cases");
  auto* still = app.add_option("--still-scans", options.still_scans, "Scans at rest at the start");
  app.add_flag("--moving-start", options.moving_start, "Start at full speed")->excludes(still);
  app.add_option("--swing", options.swing_deg_s,
                 "Swing a hand-held sensor aside and back at this peak rate (deg/s)");
  auto* jump = app.add_option("--jump", options.jump_deg,
                              "Turn by this angle (deg) between two scans; leaves out the IMU");
  app.add_option("--jump-every", options.jump_every, "Scans between jumps")->needs(jump);
  auto* hole = app.add_option_function<int>(
      "--hole-at", [&](int scan) { options.hole_at = scan; },
      "Leave a hole in the recording before this scan");
  app.add_option("--hole-scans", options.hole_scans, "Scans missing in the hole")->needs(hole);
  app.add_option_function<int>(
      "--dust-from", [&](int scan) { options.dust_from = scan; },
      "Make all ranges random from this scan on, so that nothing can track");
  app.add_option("--azimuth-error", options.azimuth_error_deg,
                 "Turn the rays by up to this (deg), so that the odometry drifts");
}

void add_receiver(CLI::App& app, sim::SimulationOptions& options) {
  app.option_defaults()->group("GNSS");
  auto* fixes = app.add_option_function<double>(
      "--fixes", [&](double sigma_m) { options.fix_sigma_m = sigma_m; },
      "Write gnss.csv, with this much noise (m)");
  app.add_option("--fix-faults", options.fix_faults,
                 "Any of jump,freeze,gap,wander,no-altitude,swapped,radians")
      ->delimiter(',')
      ->needs(fixes);
  app.add_option("--lever-arm", options.lever_arm_m, "The antenna in the LiDAR's frame: X,Y,Z (m)")
      ->delimiter(',')
      ->expected(3)
      ->needs(fixes);
  app.add_option("--fix-delay", options.fix_delay_s, "Stamp the fixes too late by this (s)")
      ->needs(fixes);
}

void add_flags(CLI::App& app, Request& request) {
  sim::SimulationOptions& options = request.simulation;
  app.option_defaults()->always_capture_default();
  app.add_option("--scene", options.scene, "town, district, campus or corridor");
  app.add_option("--sensor", options.sensor, "hdl64, vlp32, vlp16, os16 or avia");
  app.add_option("--format", request.format, "kitti, bag, livox-csv, or for vlp16 and os16 pcap");
  app.add_option("--scans", options.scans, "Scans to write, ten a second");
  app.add_option("--seed", options.seed, "Chooses the scene's layout and the noise");
  app.add_option("--out", request.folder, "The folder; an earlier simulation in it is replaced")
      ->required();
  app.add_option("--threads", request.threads, "0 for all cores; the files do not depend on it")
      ->check(CLI::Range(0, 1024));
  app.add_flag("--quiet", request.quiet, "Print no progress");
  app.add_flag_callback(
      "--no-traffic", [&] { options.has_traffic = false; }, "Leave out all that moves");
  add_hard_cases(app, options);
  add_receiver(app, options);
  app.footer(kExamples);
}

int simulate(const Request& request) {
  if (request.quiet) cli::quieten_log();
  cli::catch_interrupts();
  const int scans = request.simulation.scans;
  const auto proceed = [&](int done) {
    if (done % std::max(100, scans / 10) == 0) spdlog::info("{} of {} scans", done, scans);
    return cli::interrupt_signal() == 0;
  };
  tbb::task_arena arena(request.threads > 0 ? request.threads : tbb::task_arena::automatic);
  const sim::RecordingSummary summary = arena.execute([&] {
    return sim::write_recording(request.simulation, request.format, request.folder, proceed);
  });
  fmt::print("Simulated {} scans over {:.1f} m in {}. Run them with:\n  {}\n", summary.scans,
             summary.path_m, request.folder, sim::run_command(request.format, request.folder));
  return summary.scans < scans ? cli::interrupt_exit_code() : cli::kExitDone;
}

}  // namespace
}  // namespace rvoxel

int main(int argc, char** argv) {
  return rvoxel::cli::guarded_main([&] {
    CLI::App app("Simulates a LiDAR and an IMU, and writes the recording with its ground truth.",
                 "rvoxel_sim");
    rvoxel::Request request;
    rvoxel::add_flags(app, request);
    if (!rvoxel::cli::parse_command_line(app, argc, argv)) return rvoxel::cli::kExitDone;
    return rvoxel::simulate(request);
  });
}
