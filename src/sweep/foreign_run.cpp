#include "sweep/foreign_run.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <rvoxel/core/error.hpp>

#include "core/time.hpp"
#include "io/kitti/calibration.hpp"
#include "io/trajectory/reader.hpp"
#include "io/trajectory/writer.hpp"
#include "report/accuracy.hpp"
#include "report/json_text.hpp"
#include "run/load_config.hpp"
#include "run/open_recording.hpp"
#include "run/scoring.hpp"
#include "support/output_file.hpp"
#include "sweep/fields.hpp"

namespace rvoxel::sweep {
namespace {

/// A KITTI sequence's calibration and ground truth, so that finished trajectories can be scored
/// without the 80 GB of scans.
class KittiWithoutScans : public io::Source {
 public:
  KittiWithoutScans(const run::Recording& recording, int first_scan)
      : truth_(io::read_trajectory(recording.path / ".." / ".." / "poses" /
                                   (recording.name + ".txt"))) {
    info_.T_camera_lidar = io::read_kitti_calibration(recording.path / "calib.txt");
    truth_.poses.erase(
        truth_.poses.begin(),
        truth_.poses.begin() + std::min<std::ptrdiff_t>(first_scan, std::ssize(truth_.poses)));
    truth_.has_times = true;  // The rows' numbers serve as seconds.
  }

  bool next(io::Frame& frame) override {
    if (next_ == truth_.poses.size()) return false;
    frame.scan.time_ns = truth_.poses[next_++].time_ns;
    return true;
  }
  const io::SourceInfo& info() const override { return info_; }
  std::optional<Trajectory> ground_truth() const override { return truth_; }

 private:
  Trajectory truth_;
  io::SourceInfo info_;
  std::size_t next_ = 0;
};

std::unique_ptr<io::Source> open_for_scoring(const run::Recording& recording,
                                             const run::Config& config) {
  if (exists(recording.path / "calib.txt") && !exists(recording.path / "velodyne")) {
    return std::make_unique<KittiWithoutScans>(recording, config.input.first_scan);
  }
  return run::open_recording(recording, config).source;
}

/// Reading the scans also gathers the recording's own ground truth.
std::vector<TimeNs> scan_stamps(io::Source& source, int max_scans) {
  std::vector<TimeNs> stamps;
  io::Frame frame;
  while ((max_scans == 0 || std::ssize(stamps) < max_scans) && source.next(frame)) {
    stamps.push_back(frame.scan.time_ns);
  }
  if (stamps.empty()) throw InputError("the recording holds no scan");
  return stamps;
}

/// Keeps the poses of the scans that our own methods get. Rows without times take the scans'
/// stamps.
void fit_to_scans(Trajectory& estimate, const std::vector<TimeNs>& stamps, bool by_row,
                  std::size_t first_scan) {
  std::vector<StampedPose>& poses = estimate.poses;
  if (by_row) {
    poses.erase(poses.begin(), poses.begin() + std::min(static_cast<std::ptrdiff_t>(first_scan),
                                                        std::ssize(poses)));
    poses.resize(std::min(poses.size(), stamps.size()));
    for (std::size_t i = 0; i < poses.size(); ++i) poses[i].time_ns = stamps[i];
    return;
  }
  const TimeNs half_period_ns =
      (stamps.back() - stamps.front()) / (2 * std::max<TimeNs>(std::ssize(stamps) - 1, 1));
  std::erase_if(poses, [&](const StampedPose& stamped) {
    return stamped.time_ns < stamps.front() - half_period_ns ||
           stamped.time_ns > stamps.back() + half_period_ns;
  });
}

Pose body_from_lidar(const Job& job, const run::Config& config, const io::SourceInfo& info) {
  if (job.frame == "lidar") return Pose::Identity();
  if (job.frame == "imu") {
    return config.odometry.imu.T_imu_lidar.value_or(info.T_imu_lidar.value_or(Pose::Identity()));
  }
  if (!info.T_camera_lidar) {
    throw InputError("the frame 'camera' needs a KITTI odometry sequence with its calib.txt");
  }
  return *info.T_camera_lidar;
}

Fields::Json foreign_summary(const Job& job, std::size_t poses,
                             const eval::Evaluation& evaluation) {
  return {{"format_version", report::kRunFormatVersion},
          {"status", "complete"},
          {"scans", poses},
          {"warnings", evaluation.warnings},
          {"accuracy", report::accuracy_json(evaluation)},
          {"timing", {{"mean_ms", nullptr}, {"wall_s", nullptr}}},
          {"memory", {{"peak_rss_mb", nullptr}}},
          {"poses_file", job.poses_file}};
}

}  // namespace

void score_foreign_run(const Layout& layout, const Job& job,
                       const std::optional<ProcessResult>& process) {
  Trajectory estimate = io::read_trajectory(job.poses_file);
  if (!estimate.has_rotations || estimate.ends_only) {
    throw InputError(job.poses_file + ": holds no full poses; give TUM or KITTI rows");
  }
  const auto written = static_cast<double>(estimate.poses.size());
  const run::Config config = run::load_config({.files = {layout.config(job.id)}});
  const run::Recording recording = run::locate_recording(config.run);
  const std::unique_ptr<io::Source> source = open_for_scoring(recording, config);
  const std::vector<TimeNs> stamps = scan_stamps(*source, config.run.max_scans);
  // Systems agree on no clock for KITTI odometry, so there a pose for each scan goes by its row.
  const bool by_row = !estimate.has_times ||
                      (source->info().T_camera_lidar && estimate.poses.size() >= stamps.size());
  fit_to_scans(estimate, stamps, by_row, config.input.first_scan);
  // A system that gave up halfway would win the table with its small error.
  if (10 * estimate.poses.size() < 9 * stamps.size()) {
    throw InputError(fmt::format(
        "{}: has only {} poses for the recording's {} scans; give a pose for each scan, on the "
        "recording's clock or without times",
        job.poses_file, estimate.poses.size(), stamps.size()));
  }

  const Pose T_body_lidar = body_from_lidar(job, config, source->info());
  std::deque<report::ScanRecord> scans;
  for (StampedPose& stamped : estimate.poses) {
    stamped.pose = T_body_lidar.inverse() * stamped.pose * T_body_lidar;
    scans.emplace_back().result.time_ns = stamped.time_ns;
    scans.back().result.T_world_lidar = stamped.pose;
  }
  const bool limited = std::ssize(stamps) == config.run.max_scans;
  eval::Evaluation evaluation =
      run::Scoring(recording, config).score(scans, *source, !limited).evaluation;
  if (by_row && scans.size() < stamps.size()) {
    evaluation.warnings.push_back(
        fmt::format("{} poses without times were taken for the first of {} scans", scans.size(),
                    stamps.size()));
  }

  Fields::Json summary = foreign_summary(job, scans.size(), evaluation);
  if (process) {
    summary["command_line"] = job.command;
    summary["timing"] = {{"mean_ms", 1000 * process->wall_s / written},
                         {"wall_s", process->wall_s}};
    summary["memory"] = {{"peak_rss_mb", process->peak_rss_mb}};
  }
  write_file(layout.run(job.id) / "trajectory.tum", io::tum_text(estimate.poses));
  run::write_pairs(layout.run(job.id) / "eval", evaluation.pairs);
  write_file(layout.run(job.id) / "summary.json", report::json_file_text(summary));
}

}  // namespace rvoxel::sweep
