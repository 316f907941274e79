#include "pipeline/checked_input.hpp"

#include <algorithm>

#include "calibration/calibrate.hpp"
#include "config/settings.hpp"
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

report::CalibrationEstimate estimate_record(const calibration::Estimate& estimate) {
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
  if (config.run.calibration == "off") {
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
  return check;
}

void ScanChecker::check_unit(const Scan& scan) {
  if (!has_seen_points_)
    calibration::require_metres(scan, config_.odometry.preprocess, recording_.path);
  has_seen_points_ = has_seen_points_ || !scan.points.empty();
}

std::vector<std::string> ScanChecker::warnings(const io::SourceInfo& info) const {
  return watch_.warnings(info, config_.input);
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
    calibration::track_piece(lidar_only, {0, kScansToWatch},
                             [&](const Scan& scan, const ScanResult& result) {
                               checker.check_unit(scan);
                               checker.on_scan_in_background(scan, result);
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
