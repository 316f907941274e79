#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "calibration/scan_watch.hpp"
#include "pipeline/input.hpp"
#include "pipeline/scan_observer.hpp"
#include "report/run_record.hpp"

namespace rvoxel::pipeline {

/// What holding the IMU against the scans came to, as `run.calibration` asks for it.
struct ImuCheck {
  Config config;  ///< For the odometry: with the extrinsic, and with what was found or mended.
  std::vector<std::string> notes = {};
  std::vector<std::string> warnings = {};
  std::string found_json = {};  ///< The content of `calibration.json`; empty if nothing was found.
  report::CalibrationRecord record = {};
};

/// Checks the IMU, and leaves `input` open at the start under the check's configuration. Throws
/// InputError if the IMU can be neither used nor mended. Once `should_stop` is true, it changes
/// nothing.
ImuCheck open_checked_input(const dataset::RecordingFiles& recording, const Config& config,
                            const std::function<bool()>& should_stop, OpenInput& input);

/// Refuses a first scan that is not in metres, and gathers the warnings that need the poses.
class ScanChecker : public ScanObserver {
 public:
  ScanChecker(const dataset::RecordingFiles& recording, const Config& config)
      : recording_(recording), config_(config), watch_(config.odometry.preprocess) {}

  void on_scan(const SolvedScan& solved) override { check_unit(solved.scan); }
  void on_scan_in_background(const Scan& scan, const ScanResult& result) override {
    watch_.add(scan, result);
  }
  void check_unit(const Scan& scan);
  std::vector<std::string> warnings(const io::SourceInfo& info) const;

 private:
  const dataset::RecordingFiles& recording_;
  const Config& config_;
  bool has_seen_points_ = false;
  calibration::ScanWatch watch_;
};

/// The checks of a run without the run: those of the IMU, and those of the first scans. They are
/// added to the notes and warnings of `info`, and so is what a run would refuse.
void add_checks(const dataset::RecordingFiles& recording, const Config& config,
                io::SourceInfo& info);

}  // namespace rvoxel::pipeline
