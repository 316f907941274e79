#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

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
      : recording_(recording), config_(config) {}

  void on_scan(const SolvedScan& solved) override {
    add(solved.scan, solved.record.result, solved.odometry);
  }
  void add(const Scan& scan, const ScanResult& result, const Odometry& odometry);
  std::vector<std::string> warnings(const io::SourceInfo& info) const;

 private:
  /// One of the odometry's findings, with the numbers of its first and last scan.
  struct Stretch {
    Finding finding;
    std::size_t first = 0;
    std::size_t last = 0;
  };

  std::optional<std::string> warning_of(Finding::Kind kind) const;

  const dataset::RecordingFiles& recording_;
  const Config& config_;
  std::size_t scans_ = 0;
  bool has_seen_points_ = false;
  bool has_point_times_ = false;
  bool has_moved_ = false;
  std::vector<Stretch> stretches_;
};

/// The checks of a run without the run: those of the IMU, and those of the first scans. They are
/// added to the notes and warnings of `info`, and so is what a run would refuse.
void add_checks(const dataset::RecordingFiles& recording, const Config& config,
                io::SourceInfo& info);

}  // namespace rvoxel::pipeline
