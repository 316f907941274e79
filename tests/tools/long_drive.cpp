// Feeds the library a long simulated HDL-64 drive, without files, and prints time and memory for
// each stretch of it. The time is the odometry's alone, with nothing overlapped.

#include <fmt/format.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <charconv>
#include <numeric>
#include <rvoxel/odometry/odometry.hpp>

#include "cli/program.hpp"
#include "config/load_config.hpp"
#include "core/time.hpp"
#include "pipeline/machine.hpp"
#include "report/run_record.hpp"
#include "sim/simulator.hpp"

namespace rvoxel {
namespace {

constexpr int kStretches = 11;

struct Stretch {
  std::vector<double> times_ms;
  std::size_t points = 0;
  int lost = 0;
  ScanResult last;
};

Stretch drive_stretch(sim::Simulator& simulator, Odometry& odometry, int first, int end) {
  Stretch stretch;
  io::Frame frame;
  for (int scan = first; scan < end; ++scan) {
    simulator.render(scan, frame);
    const Stopwatch stopwatch;
    stretch.last = odometry.process(frame.scan);
    stretch.times_ms.push_back(stopwatch.elapsed_ms());
    stretch.points += stretch.last.points;
    stretch.lost += stretch.last.tracking == Tracking::kLost ? 1 : 0;
  }
  std::sort(stretch.times_ms.begin(), stretch.times_ms.end());
  return stretch;
}

void drive(int scans, const OdometryOptions& options) {
  sim::Simulator simulator({.scans = scans, .like_kitti = true});
  Odometry odometry(options);
  const pipeline::MemoryGauge gauge;
  fmt::print(
      "| scans | km from the start | mean ms | p99 ms | points | voxels | map MB | process MB | "
      "lost "
      "| error (m) |\n|---|---|---|---|---|---|---|---|---|---|\n");
  for (int number = 0; number < kStretches; ++number) {
    const int first = scans * number / kStretches;
    const int end = scans * (number + 1) / kStretches;
    const auto [times_ms, points, lost, last] = drive_stretch(simulator, odometry, first, end);
    const Eigen::Vector3d true_m = simulator.true_pose(end - 1).pose.translation();
    fmt::print(
        "| {} to {} | {:.1f} | {:.2f} | {:.2f} | {} | {} | {:.1f} | {:.1f} | {} | {:.2f} |\n",
        first, end - 1, true_m.norm() / 1000,
        std::reduce(times_ms.begin(), times_ms.end()) / (end - first),
        times_ms[times_ms.size() * 99 / 100], points / times_ms.size(), last.map_voxels,
        static_cast<double>(last.map_bytes) / report::kBytesPerMb, gauge.resident_mb().value_or(0),
        lost, (last.T_world_lidar.translation() - true_m).norm());
    std::fflush(stdout);
  }
}

int long_drive(const std::vector<std::string>& arguments) {
  int scans = 11000;
  ConfigRequest request{.assignments = {"map.memory_budget_mb=100"},
                        .flags = {{"--dataset", "run.dataset", "kitti"}}};
  for (const std::string& word : arguments) {
    const char* const end = word.data() + word.size();
    if (word.find('=') != std::string::npos) {
      request.assignments.push_back(word);
    } else if (std::from_chars(word.data(), end, scans).ptr != end || scans < kStretches) {
      throw InputError("usage: long_drive [SCANS] [SETTING=VALUE...], with at least 11 scans");
    }
  }
  const Config config = load_config(request);
  tbb::task_arena arena(config.run.threads > 0 ? config.run.threads : tbb::task_arena::automatic);
  fmt::print("Simulated. {}, {} threads, map budget {} MB; the process includes the simulator.\n\n",
             pipeline::cpu_model(), arena.max_concurrency(), config.odometry.map.memory_budget_mb);
  arena.execute([&] { drive(scans, config.odometry); });
  return cli::kExitDone;
}

}  // namespace
}  // namespace rvoxel

int main(int argc, char** argv) {
  return rvoxel::cli::guarded_main([&] { return rvoxel::long_drive({argv + 1, argv + argc}); });
}
