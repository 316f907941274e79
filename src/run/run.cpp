#include "run/run.hpp"

#include <fmt/core.h>
#include <spdlog/spdlog.h>
#include <tbb/global_control.h>
#include <tbb/info.h>
#include <tbb/task_arena.h>

#include <cstdio>
#include <limits>

#include "cli/interrupt.hpp"
#include "cli/program.hpp"
#include "report/run_page.hpp"
#include "report/run_summary.hpp"
#include "run/identity.hpp"
#include "run/machine.hpp"
#include "run/open_recording.hpp"
#include "run/pipeline.hpp"
#include "run/progress.hpp"
#include "run/run_folder.hpp"
#include "run/scoring.hpp"
#include "run/tracking_verdict.hpp"

namespace rvoxel::run {
namespace {

/// One run from start to end. The members stand in the order in which they can refuse the request,
/// with the folder last.
class Run {
 public:
  explicit Run(const RunRequest& request)
      : request_(request),
        config_(request.config),
        recording_(locate_recording(config_.run)),
        input_(open_recording(recording_, config_)),
        scoring_(recording_, config_),
        map_files_(request.map),
        folder_(request.out.empty() ? new_run_folder(config_.run, recording_.name) : request.out,
                request.overwrite, input_.source->info().T_camera_lidar) {
    record_.identity = identify(config_, recording_, request.command_line);
    record_.identity.input_format = input_.source->info().format;
    record_.config_text = config_text(anchored(config_, recording_));
    write_file(folder_.working() / "config.json", record_.config_text);
  }

  int execute() {
    spdlog::info("reading {} ({})", recording_.path.string(), record_.identity.input_format);
    for (const std::string& warning : input_.warnings) warn(warning);
    attempt([&] { track(); });
    for (const std::string& warning : input_.source->info().warnings) warn(warning);
    attempt([&] { judge(); });
    attempt([&] { score(); });
    attempt([&] { write_page(); });
    attempt([&] { write_summary(); });
    return exit_code_;
  }

 private:
  /// A step that fails marks the run as failed, but the steps after it still save what they can.
  void attempt(const std::function<void()>& step) {
    const auto watched_step = [&] {
      try {
        step();
      } catch (const OutputError&) {
        lacks_files_ = true;
        throw;
      }
      return cli::kExitDone;
    };
    std::string message;
    const int code = cli::exit_code_of(watched_step, message);
    if (code == cli::kExitDone || record_.status == report::RunStatus::kFailed) return;
    record_.status = report::RunStatus::kFailed;
    record_.error = message;
    exit_code_ = code;
  }

  void warn(const std::string& warning) {
    spdlog::warn("{}", warning);
    record_.warnings.push_back(warning);
  }

  void note(const std::string& text) {
    spdlog::info("{}", text);
    record_.notes.push_back(text);
  }

  void track() {
    Odometry odometry(odometry_options());
    attempt([&] { solve_scans(odometry); });
    record_.chosen_settings = chosen_settings(config_.odometry, odometry.options());
    for (const auto& [key, value] : record_.chosen_settings) {
      note(fmt::format("chose {} = {:g}", key, value));
    }
    for (const std::string& warning : map_files_.finish(odometry, reached_end_)) warn(warning);
  }

  OdometryOptions odometry_options() {
    OdometryOptions options = config_.odometry;
    const io::SourceInfo& info = input_.source->info();
    if (!options.imu.T_imu_lidar) options.imu.T_imu_lidar = info.T_imu_lidar;
    if (info.has_imu && !options.imu.T_imu_lidar) {
      warn(
          "no extrinsic is given, so the IMU is taken to have the LiDAR's place and axes; set "
          "imu.T_imu_lidar, or give --dataset or --no-imu");
    }
    if (info.T_camera_lidar && config_.run.dataset.empty()) {
      note("no preset: add --dataset kitti for KITTI's values and its elevation correction");
    }
    return options;
  }

  void solve_scans(Odometry& odometry) {
    const auto max_scans = static_cast<std::size_t>(config_.run.max_scans);
    const std::size_t limit = max_scans > 0 ? max_scans : std::numeric_limits<std::size_t>::max();
    Pipeline pipeline(*input_.source, odometry, top_view_, limit);
    Progress progress(request_.quiet);
    const MemoryGauge memory;
    while (cli::interrupt_signal() == 0) {
      std::optional<report::ScanRecord> scan = pipeline.next();
      log_new_notes(progress);
      reached_end_ = !scan;
      if (reached_end_) return;
      scan->rss_mb = memory.resident_mb();
      keep(*scan);
      map_files_.add(odometry, pipeline.scan(), scan->result);
      std::optional<std::size_t> total = input_.source->info().expected_scans;
      if (total) total = std::min(*total, limit);
      progress.update(record_.scans.size(), total);
    }
    progress.clear();
    record_.status = report::RunStatus::kInterrupted;
    exit_code_ = cli::interrupt_exit_code();
    warn(fmt::format("interrupted after {} scans", record_.scans.size()));
  }

  void log_new_notes(Progress& progress) {
    const std::vector<std::string>& notes = input_.source->info().notes;
    for (; source_notes_ < notes.size(); ++source_notes_) {
      progress.clear();
      note(notes[source_notes_]);
    }
  }

  void keep(report::ScanRecord scan) {
    scan.number += static_cast<std::size_t>(config_.input.first_scan);
    if (record_.scans.empty()) {
      scan.read_ms += input_.first_read_ms;
      scan.wall_ms += input_.first_read_ms;
    }
    folder_.add(scan);
    record_.scans.push_back(scan);
  }

  void require_points() {
    const auto has_points = [](const report::ScanRecord& scan) { return scan.result.points > 0; };
    if (!reached_end_ || std::ranges::any_of(record_.scans, has_points)) return;
    const PreprocessOptions& filter = config_.odometry.preprocess;
    const std::string problem = fmt::format(
        "{}: no scan has enough points at ranges from {:g} to {:g} m; check that they are in "
        "metres and in the LiDAR's own frame, and check the preprocess settings",
        recording_.path.string(), filter.min_range_m, filter.max_range_m);
    if (record_.scans.size() == 1 && record_.scans.front().input_points > 0) {
      warn(problem);  // A single pose is the origin, whatever its scan holds.
      return;
    }
    reached_end_ = false;  // Such a run must not replace an earlier one.
    throw InputError(problem);
  }

  void judge() {
    require_points();
    const TrackingVerdict verdict = judge_tracking(record_.scans);
    for (const std::string& warning : verdict.warnings) warn(warning);
    if (reached_end_ && !verdict.failure.empty()) throw std::runtime_error(verdict.failure);
  }

  void score() {
    Score score = scoring_.score(record_.scans, *input_.source, reached_end_);
    record_.identity.ground_truth = score.origin;
    record_.evaluation = std::move(score.evaluation);
    if (!score.note.empty()) note(score.note);
    for (const std::string& warning : record_.evaluation.warnings) warn(warning);
    write_pairs(folder_.working() / "eval", record_.evaluation.pairs);
  }

  void measure() {
    record_.wall_s = since_start_.elapsed_ms() / 1000;
    record_.peak_rss_mb = peak_resident_mb();
  }

  void write_page() {
    measure();
    write_file(folder_.working() / "report.html", report::run_page(record_, top_view_));
  }

  void write_summary() {
    measure();
    const std::filesystem::path place =
        folder_.finish(report::summary_json(record_), reached_end_ && !lacks_files_);
    if (!request_.out.empty() && place != request_.out) {
      spdlog::warn("the earlier run in {} is kept; this one is in {}", request_.out.string(),
                   place.string());
    }
    std::fputs(report::summary_table(record_, place).c_str(), stdout);
  }

  const RunRequest& request_;
  const Config& config_;
  Stopwatch since_start_;
  Recording recording_;
  OpenRecording input_;
  Scoring scoring_;
  MapFiles map_files_;
  RunFolder folder_;
  report::RunRecord record_;
  report::TopView top_view_;
  std::size_t source_notes_ = 0;
  bool reached_end_ = false;
  bool lacks_files_ = false;
  int exit_code_ = cli::kExitDone;
};

}  // namespace

int run_odometry(const RunRequest& request) {
  cli::catch_interrupts();
  const int asked = request.config.run.threads;
  const int threads = asked > 0 ? asked : tbb::info::default_concurrency();
  const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, threads);
  return tbb::task_arena(threads).execute([&] { return Run(request).execute(); });
}

}  // namespace rvoxel::run
