#include "pipeline/checked_input.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "calibration/calibrate.hpp"
#include "calibration/scan_unit.hpp"
#include "config/settings.hpp"
#include "core/pose_belief.hpp"
#include "core/time.hpp"
#include "pipeline/machine.hpp"
#include "support/json_text.hpp"

namespace rvoxel::pipeline {
namespace {

Config with_setup(Config config, const calibration::Setup& setup) {
  config.input = setup.input;
  config.odometry = setup.odometry;
  return config;
}

/// The IMU's values, and any other that was mended.
std::string found_values_json(const Config& stated, const Config& found) {
  const nlohmann::ordered_json before = config_json(stated);
  const nlohmann::ordered_json after = config_json(found);
  nlohmann::ordered_json json = {{"format_version", kConfigFormatVersion}};
  if (found.odometry.imu.T_imu_lidar) json["imu"]["T_imu_lidar"] = after["imu"]["T_imu_lidar"];
  json["input"]["imu_time_offset_s"] = found.input.imu_time_offset_s;
  for (const char* section : {"input", "preprocess"}) {
    for (const auto& [name, value] : after[section].items()) {
      if (value != before[section][name]) json[section][name] = value;
    }
  }
  return json_file_text(json);
}

report::CalibrationEstimate estimate_record(const calibration::RigEstimate& estimate) {
  return {estimate.rig.T_imu_lidar(), estimate.rig.time_offset_s,   estimate.rotation_sigma_deg,
          estimate.lever_sigma_m,     estimate.time_offset_sigma_s, estimate.open_parts};
}

/// `input` is the recording as it was opened, with an IMU that may be unfit.
ImuCheck check_imu(const dataset::RecordingFiles& recording, const Config& config,
                   const OpenInput& input, const std::function<bool()>& should_stop) {
  ImuCheck check = {config};
  std::optional<Pose>& extrinsic = check.config.odometry.imu.T_imu_lidar;
  if (!extrinsic) extrinsic = input.source->info().T_imu_lidar;
  if (!input.source->info().has_imu && !input.imu_problem) {
    if (config.run.calibration == "always") {
      check.warnings.emplace_back("--calibrate has no effect without an IMU");
    }
    return check;
  }
  if (config.run.calibration == "off") check.config.odometry.tracking.imu_watch = false;
  if (!check.config.odometry.tracking.imu_watch && config.run.calibration != "always") {
    if (!extrinsic) {
      check.warnings.emplace_back(
          "no extrinsic is given, so the IMU is taken to have the LiDAR's place and axes; set "
          "imu.T_imu_lidar, or leave run.calibration at auto");
    }
    return check;
  }

  const Stopwatch watch;
  const calibration::Setup stated = {recording.path, input.options, check.config.odometry,
                                     should_stop, recording.spools};
  calibration::Verdict verdict = calibration::calibrate(stated, config.run.calibration == "always");
  release_free_memory();
  if (should_stop()) return check;
  if (verdict.found) {
    check.found_json =
        found_values_json(with_setup(config, stated), with_setup(config, *verdict.found));
  }
  if (verdict.estimate) check.record.estimate = estimate_record(*verdict.estimate);
  check.config = with_setup(config, verdict.used);
  check.notes = std::move(verdict.notes);
  check.warnings = std::move(verdict.warnings);
  check.record.elapsed_ms = watch.elapsed_ms();
  return check;
}

}  // namespace

ImuCheck open_checked_input(const dataset::RecordingFiles& recording, const Config& config,
                            const std::function<bool()>& should_stop, OpenInput& input) {
  input = open_input(recording, config, UnfitImu::kReport);
  ImuCheck check = check_imu(recording, config, input, should_stop);
  if (input.imu_problem || check.config.input.use_imu != config.input.use_imu ||
      !check.found_json.empty()) {
    std::vector<std::string> warnings = std::move(input.warnings);
    input = open_input(recording, check.config);
    input.warnings = std::move(warnings);
  }
  if (config.run.method != "default" && config.run.dataset.empty()) {
    check.notes.push_back(fmt::format(
        "without a preset, {} has the map's and the filter's values that were published for M2DGR, "
        "unless you set others; --dataset gives those of another sensor",
        config.run.method));
  }
  return check;
}

void ScanChecker::add(const Scan& scan, const ScanResult& result, const Odometry& odometry) {
  if (!has_seen_points_)
    calibration::require_metres(scan, config_.odometry.preprocess, recording_.path);
  has_seen_points_ = has_seen_points_ || !scan.points.empty();
  has_point_times_ = has_point_times_ || !scan.point_times_s.empty();
  const Vector6d way = minus(result.T_world_lidar, Pose::Identity());
  has_moved_ = has_moved_ || way.head<3>().norm() > 5 * kRadPerDeg || way.tail<3>().norm() > 0.3;

  const std::size_t number = config_.input.first_scan + scans_++;
  const std::vector<Finding>& findings = odometry.findings();
  for (std::size_t i = 0; i < findings.size(); ++i) {
    if (i == stretches_.size()) stretches_.push_back({findings[i], number, number});
    if (findings[i].last_ns != stretches_[i].finding.last_ns)
      stretches_[i] = {findings[i], stretches_[i].first, number};
  }
}

std::optional<std::string> ScanChecker::warning_of(Finding::Kind kind) const {
  constexpr std::size_t kMostNamed = 6;
  const Stretch* latest = nullptr;
  std::vector<std::string> scans;
  for (const Stretch& stretch : stretches_) {
    if (stretch.finding.kind != kind) continue;
    latest = &stretch;
    if (scans.size() <= kMostNamed)
      scans.push_back(
          scans.size() == kMostNamed ? "..." : fmt::format("{}-{}", stretch.first, stretch.last));
  }
  if (latest == nullptr) return std::nullopt;
  // These two are judged by all scans so far, so a verdict that later ones overturned is void.
  const bool is_of_whole_run =
      kind == Finding::Kind::kCarrier || kind == Finding::Kind::kWorldFrame;
  if (is_of_whole_run && latest->last + 1 != config_.input.first_scan + scans_) return std::nullopt;
  return fmt::format("{} (scans {}); {}", latest->finding.cause, fmt::join(scans, ", "),
                     latest->finding.remedy);
}

std::vector<std::string> ScanChecker::warnings(const io::SourceInfo& info) const {
  std::vector<std::string> found;
  // Files of single scans have mostly been deskewed, whereas a bag holds what the driver sent.
  const bool is_bag = !info.topics.empty();
  if (is_bag && has_moved_ && !has_point_times_ && config_.odometry.preprocess.deskew &&
      config_.input.point_time_field != "none") {
    found.emplace_back(
        "the sensor moves, and its scans have no point times, so they are not deskewed and the "
        "poses are less exact; let the driver publish them, or name their field in "
        "input.point_time_field; if the scans are deskewed already, set preprocess.deskew=false");
  }
  for (const Stretch& stretch : stretches_) {
    const std::optional<std::string> warning = warning_of(stretch.finding.kind);
    if (warning && std::ranges::count(found, *warning) == 0) found.push_back(*warning);
  }
  return found;
}

void add_checks(const dataset::RecordingFiles& recording, const Config& config,
                io::SourceInfo& info) {
  constexpr int kScansToWatch = 100;
  const auto add = [](const std::vector<std::string>& lines, std::vector<std::string>& list) {
    for (const std::string& line : lines) {
      if (std::ranges::count(list, line) == 0) list.push_back(line);
    }
  };
  const OpenInput input = open_input(recording, config, UnfitImu::kReport);
  ScanChecker checker(recording, config);
  calibration::Setup lidar_only = {recording.path, input.options, config.odometry};
  lidar_only.spools = recording.spools;
  lidar_only.input.use_imu = false;
  try {
    calibration::track_piece(
        lidar_only, {0, kScansToWatch},
        [&](const Scan& scan, const ScanResult& result, const Odometry& odometry) {
          checker.add(scan, result, odometry);
        });
  } catch (const InputError& refusal) {
    return add({refusal.what()}, info.warnings);
  }
  add(checker.warnings(info), info.warnings);
  const ImuCheck check = check_imu(recording, config, input, [] { return false; });
  add(check.notes, info.notes);
  add(check.warnings, info.warnings);
}

}  // namespace rvoxel::pipeline
