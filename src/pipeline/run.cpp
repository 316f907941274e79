#include <fmt/format.h>
#include <tbb/global_control.h>
#include <tbb/info.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <rvoxel/pipeline/run.hpp>
#include <utility>

#include "dataset/reference.hpp"
#include "io/trajectory/writer.hpp"
#include "odometry/settings.hpp"
#include "pipeline/checked_input.hpp"
#include "pipeline/dense_trajectory.hpp"
#include "pipeline/fixes.hpp"
#include "pipeline/identity.hpp"
#include "pipeline/input.hpp"
#include "pipeline/machine.hpp"
#include "pipeline/map_files.hpp"
#include "pipeline/page_recorder.hpp"
#include "pipeline/refiner.hpp"
#include "pipeline/run_folder.hpp"
#include "pipeline/run_log.hpp"
#include "pipeline/run_result.hpp"
#include "pipeline/scan_loop.hpp"
#include "pipeline/thickness_recorder.hpp"
#include "pipeline/tracking_verdict.hpp"
#include "report/georeference.hpp"
#include "report/pair_files.hpp"
#include "report/refinement.hpp"
#include "report/run_summary.hpp"

namespace rvoxel::pipeline {
namespace {

constexpr const char* kTrackingLacksMemory =
    "out of memory while tracking; allow the process more, or lower map.memory_budget_mb";
constexpr const char* kRefiningLacksMemory =
    "out of memory while refining, so the results are the odometry's; allow the process more, or "
    "refine the recording in parts, with --first-scan and --max-scans";

/// One run from start to end. The members stand in the order in which they can refuse the request,
/// with the folder last.
class Run : private ScanObserver {
 public:
  Run(const Request& request, Observer& observer)
      : output_(request.output),
        observer_(observer),
        recording_(dataset::locate_recording(request.config.run)),
        imu_check_(open_checked_input(
            recording_, request.config, [this] { return should_stop(); }, input_)),
        references_(recording_, config_),
        map_files_(output_, config_, recording_.path),
        refiner_(config_, map_files_of(output_)),
        fusion_(open_fixes(config_, recording_, input_.source->info(), refiner_.map_origin())) {
    if (!output_.dense_trajectory_file.empty()) {
      dense_.emplace(output_.dense_trajectory_file, input_.source->info().has_imu);
    }
    record_.identity = identify(config_, recording_, request.command_line);
    record_.identity.input_format = input_.source->info().format;
    record_.config_text = config_text(dataset::with_absolute_paths(request.config, recording_));
    record_.calibration = imu_check_.record;
    if (!output_.folder.empty() || !output_.parent_folder.empty()) open_folder();
  }

  Result execute() {
    observer_.on_message(Severity::kNote, fmt::format("reading {} ({})", recording_.path.string(),
                                                      record_.identity.input_format));
    for (const std::string& warning : input_.warnings) log_.warn(warning);
    for (const std::string& note : imu_check_.notes) log_.note(note);
    for (const std::string& warning : imu_check_.warnings) log_.warn(warning);
    log_.attempt([&] { track(); });
    for (const std::string& warning : input_.source->info().warnings) log_.warn(warning);
    for (const std::string& warning : scan_checker_.warnings(input_.source->info()))
      log_.warn(warning);
    log_.attempt([&] { require_points(); });
    if (config_.refine.enabled) log_.attempt([&] { refine(); }, kRefiningLacksMemory);
    log_.attempt([&] { judge(); });
    record_.cpu_ms = cpu_time_ms() - cpu_at_start_ms_;
    save_files();
    log_.attempt([&] { score(); });
    if (page_) log_.attempt([&] { write_page(); });
    measure();
    if (folder_) log_.attempt([&] { finish_folder(); });
    return take_result(record_, result_folder_, log_.first_failure());
  }

 private:
  void open_folder() {
    if (!output_.overwrite && !output_.folder.empty()) {
      if (config_.refine.enabled) require_room_for_refinement(output_.folder);
      if (!imu_check_.found_json.empty()) require_room_for(output_.folder, "calibration.json");
      for (const char* name : {"georeference.json", "trajectory.geojson"}) {
        if (fusion_ || refiner_.map_origin()) require_room_for(output_.folder, name);
      }
    }
    folder_.emplace(output_.folder.empty()
                        ? new_run_folder(output_.parent_folder, config_.run, recording_.name)
                        : output_.folder,
                    output_.overwrite, input_.source->info().T_camera_lidar);
    result_folder_ = folder_->working();
    write_file(folder_->working() / "config.json", record_.config_text);
    if (config_.run.report != "off") page_.emplace(config_);
  }

  bool should_stop() {
    is_stopped_ = is_stopped_ || observer_.should_stop();
    return is_stopped_;
  }

  void track() {
    if (input_.source->info().T_camera_lidar && config_.run.dataset.empty()) {
      log_.note("no preset: add --dataset kitti for KITTI's values and its elevation correction");
    }
    Odometry odometry(config_.odometry);
    log_.attempt([&] { solve_scans(odometry); }, kTrackingLacksMemory);
    pass_on_input_notes();
    record_.surface_thickness_m = thickness_.thickness_m();
    record_.chosen_settings = chosen_settings(config_.odometry, odometry.options());
    for (const auto& [key, value] : record_.chosen_settings) {
      log_.note(fmt::format("chose {} = {:g}", key, value));
    }
    if (map_files_.wants_planes()) map_files_.set_planes(odometry.planes());
    if (page_) page_->keep_planes(odometry);
  }

  void refine() {
    if (folder_)
      write_file(folder_->working() / "odometry.tum", io::tum_text(trajectory_of(record_).poses));
    if (record_.status != RunStatus::kComplete) {
      log_.warn("the poses are not refined, because the odometry did not complete");
      return;
    }
    observer_.on_message(Severity::kNote, "closing loops and adjusting the map");
    try {
      adopt(refiner_.finish(
          record_.scans, map_files_.wants_planes(), [&] { return should_stop(); }, fusion_.get()));
    } catch (const RefinementStopped&) {
      record_.status = RunStatus::kInterrupted;
      log_.warn("interrupted while refining; the results are the odometry's, for all scans");
    }
  }

  /// The files come first, so that a failure to write them leaves the odometry's result whole.
  void adopt(Refined refined) {
    if (folder_) {
      folder_->replace_poses(trajectory_of(record_, refined.record.poses),
                             report::loops_csv(refined.record, record_.scans), refined.scans_csv);
    }
    for (const std::string& note : refined.notes) log_.note(note);
    for (const std::string& warning : refined.warnings) log_.warn(warning);
    thickness_.correct(refined.corrections,
                       record_.scans[0].result.T_world_lidar * refined.record.poses[0].inverse());
    record_.surface_thickness_m = thickness_.thickness_m();
    if (fusion_) adopt_fixes();
    record_.origin = refined.origin;
    map_files_.adopt(refined);
    record_.site_json = refined.site_json;
    record_.refinement = std::move(refined.record);
    lacks_result_ = !refined.failure.empty() || (fusion_ && fusion_->refusal());
    if (!refined.failure.empty()) throw std::runtime_error(refined.failure);
    if (lacks_result_) std::rethrow_exception(fusion_->refusal());
  }

  void adopt_fixes() {
    for (const std::string& warning : fusion_->log().warnings) log_.warn(warning);
    record_.gnss = std::move(fusion_->outcome());
    if (!record_.gnss)
      return log_.warn("the results are refined without the fixes, in the first scan's frame");
    for (const std::string& warning : record_.gnss->warnings) log_.warn(warning);
  }

  /// Whether the run did all that was asked, and so may replace an earlier one's files.
  bool is_whole() const {
    return reached_end_ && !lacks_result_ &&
           (!config_.refine.enabled || record_.refinement.has_value());
  }

  void save_files() {
    const bool whole = is_whole();
    log_.attempt([&] {
      const bool is_sound = whole && record_.status == RunStatus::kComplete;
      for (const std::string& warning : refiner_.save_maps(is_sound)) log_.warn(warning);
    });
    if (dense_ && !record_.scans.empty() && (whole || !exists(output_.dense_trajectory_file))) {
      log_.attempt([&] { dense_->finish(final_trajectory_of(record_)); });
    }
    // A run that was stopped before saves what it has.
    const bool was_stopped = is_stopped_;
    log_.attempt([&] {
      if (map_files_.finish(whole, log_, [&] { return !was_stopped && should_stop(); })) return;
      if (record_.status == RunStatus::kComplete) record_.status = RunStatus::kInterrupted;
      lacks_result_ = true;
      log_.warn("interrupted while saving; the poses are whole, but no cloud or scan was saved");
    });
  }

  void on_scan(const SolvedScan& solved) override { record_.scans.push_back(solved.record); }

  void solve_scans(Odometry& odometry) {
    // The folder comes before the record, so that on a full disk the summary counts just the poses
    // that were written.
    std::vector<ScanObserver*> observers = {this, &map_files_, &thickness_};
    if (folder_) observers.insert(observers.begin(), &*folder_);
    if (dense_) observers.push_back(&*dense_);
    if (page_) observers.push_back(&*page_);
    if (config_.refine.enabled) observers.push_back(&refiner_);
    observers.insert(observers.begin(), &scan_checker_);

    ScanLoop loop(input_, config_, odometry, observers);
    const Stopwatch tracking;
    while (!should_stop()) {
      reached_end_ = !loop.next();
      if (reached_end_) return;
      pass_on_input_notes();
      observer_.on_scan(record_.scans.back().result,
                        {record_.scans.size(), expected_scans(), tracking.elapsed_ms() / 1000});
    }
    record_.status = RunStatus::kInterrupted;
    log_.warn(fmt::format("interrupted after {} scans", record_.scans.size()));
  }

  std::optional<std::size_t> expected_scans() const {
    const std::optional<std::size_t> all = input_.source->info().expected_scans;
    if (!all || config_.run.max_scans == 0) return all;
    return std::min(*all, static_cast<std::size_t>(config_.run.max_scans));
  }

  void pass_on_input_notes() {
    const std::vector<std::string>& notes = input_.source->info().notes;
    while (input_notes_ < notes.size()) log_.note(notes[input_notes_++]);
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
      log_.warn(problem);  // A single pose is the origin, whatever its scan holds.
      return;
    }
    reached_end_ = false;  // Such a run must not replace an earlier one.
    throw InputError(problem);
  }

  void judge() {
    const TrackingVerdict verdict = judge_tracking(record_.scans, record_.refinement);
    for (const std::string& warning : verdict.warnings) log_.warn(warning);
    if (reached_end_ && !verdict.failure.empty()) throw std::runtime_error(verdict.failure);
  }

  void score() {
    const std::size_t scans = record_.scans.size();
    if (scans == 0) return;
    const io::Source& source = *input_.source;
    const bool was_limited = is_cut_by_max_scans(source.info(), scans, config_);
    const dataset::Reference reference = references_.choose(
        {source.ground_truth(), source.info().T_camera_lidar}, reached_end_ && !was_limited);
    record_.identity.ground_truth = reference.origin;
    record_.evaluation =
        eval::evaluate(final_trajectory_of(record_), reference.truth, reference.protocol);
    if (config_.refine.enabled) {
      record_.odometry_evaluation =
          eval::evaluate(trajectory_of(record_), reference.truth, reference.protocol);
    }
    if (record_.gnss && is_same_source(fusion_->log(), config_, reference)) {
      log_.warn(
          "the ground truth is the same source as the fixes, so the score means nothing; score "
          "against other ground truth, or run without --gnss");
    }
    if (!reference.note.empty()) log_.note(reference.note);
    for (const std::string& warning : record_.evaluation.warnings) log_.warn(warning);
    if (folder_) report::write_pairs(folder_->working() / "eval", record_.evaluation.pairs);
  }

  void measure() {
    record_.wall_s = since_start_.elapsed_ms() / 1000;
    record_.peak_rss_mb = peak_resident_mb();
  }

  void write_page() {
    measure();
    page_->write(record_, folder_->working() / "report.html");
  }

  void finish_folder() {
    if (!imu_check_.found_json.empty()) {
      write_file(folder_->working() / "calibration.json", imu_check_.found_json);
    }
    if (record_.gnss || record_.origin) {
      write_file(folder_->working() / "georeference.json", report::georeference_text(record_));
    }
    if (record_.origin) {
      write_file(folder_->working() / "trajectory.geojson", report::trajectory_geojson(record_));
    }
    result_folder_ =
        folder_->finish(report::summary_json(record_), is_whole() && !log_.lacks_files());
    if (output_.folder.empty() || result_folder_ == output_.folder) return;
    observer_.on_message(Severity::kWarning,
                         fmt::format("the earlier run in {} is kept; this one is in {}",
                                     output_.folder.string(), result_folder_.string()));
  }

  const OutputOptions& output_;
  Observer& observer_;
  bool is_stopped_ = false;
  Stopwatch since_start_;
  double cpu_at_start_ms_ = cpu_time_ms();
  dataset::RecordingFiles recording_;
  OpenInput input_;
  ImuCheck imu_check_;
  const Config& config_ = imu_check_.config;
  ScanChecker scan_checker_{recording_, config_};
  dataset::ReferenceChooser references_;
  MapFiles map_files_;
  Refiner refiner_;
  std::unique_ptr<gnss::Fusion> fusion_;
  std::optional<DenseTrajectory> dense_;
  std::optional<RunFolder> folder_;
  std::filesystem::path result_folder_;
  report::RunRecord record_;
  RunLog log_{record_, observer_};
  std::optional<PageRecorder> page_;
  ThicknessRecorder thickness_{config_.refine.enabled};
  std::size_t input_notes_ = 0;
  bool reached_end_ = false;
  bool lacks_result_ = false;  ///< It is not in the frame that was asked for, or not all saved.
};

}  // namespace

Result run(const Request& request, Observer& observer) {
  Request whole = request;
  whole.config = with_implied_settings(request.config);
  if (std::ranges::any_of(map_files_of(request.output), names_rvmap)) {
    whole.config.refine.enabled = true;
  }
  validate_settings(request.config);
  validate(request.config.odometry);
  const int cores = tbb::info::default_concurrency();
  const int threads = request.config.run.threads > 0 ? request.config.run.threads : cores;
  // This limit holds for the caller's whole process, so it is only ever raised.
  std::optional<tbb::global_control> more_than_cores;
  if (threads > cores)
    more_than_cores.emplace(tbb::global_control::max_allowed_parallelism, threads);
  return tbb::task_arena(threads).execute([&] { return Run(whole, observer).execute(); });
}

Result run(const Request& request) {
  Observer nobody;
  return run(request, nobody);
}

}  // namespace rvoxel::pipeline
