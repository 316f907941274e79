#pragma once

#include <cstddef>
#include <exception>
#include <filesystem>
#include <optional>
#include <rvoxel/config/config.hpp>
#include <rvoxel/core/results.hpp>
#include <rvoxel/core/run_status.hpp>
#include <rvoxel/core/trajectory.hpp>
#include <rvoxel/eval/evaluation.hpp>
#include <string>
#include <vector>

// A whole run, as `rvoxel_run` does it. Later releases add members to these structs, so assign them
// by name.

namespace rvoxel::pipeline {

/// The files that a run writes, as docs/outputs.md describes them. As constructed, none.
struct OutputOptions {
  std::filesystem::path folder;         ///< The run's folder.
  std::filesystem::path parent_folder;  ///< Without `folder`: where to make one with a new name.
  bool overwrite = false;               ///< Allows replacing a finished run in `folder`.
  std::filesystem::path map_file;       ///< The map, as .pcd, .ply, .las or .rvmap.
  double map_spacing_m = 0.05;          ///< It keeps one point in each such cell; 0 keeps all.
  std::filesystem::path planes_file;    ///< The map's planes, as a .ply mesh.
  std::vector<std::filesystem::path> more_map_files = {};  ///< Each is like `map_file`.
  bool clean_map = false;  ///< Leaves what moved, and what carried the sensor, out of the clouds.
  bool map_times = false;  ///< Gives each point of a PCD or PLY its time and its scan's number.
  std::filesystem::path scans_folder = {};           ///< The deskewed scans and their poses.
  std::filesystem::path dense_trajectory_file = {};  ///< A TUM pose at each IMU sample.
};

/// What to run, and where its results go.
struct Request {
  Config config;
  OutputOptions output;
  std::string command_line;  ///< Only recorded in the summary.
};

/// What a run gave. Look at `status` first: the rest covers only the scans that were solved.
struct Result {
  RunStatus status = RunStatus::kComplete;
  std::string error;         ///< Why the status is `kFailed`.
  std::exception_ptr cause;  ///< The exception behind `error`, for callers who want to throw it.
  std::vector<std::string> warnings;

  Trajectory trajectory;          ///< The LiDAR's pose at each scan; refined, if that is enabled.
  std::vector<ScanResult> scans;  ///< All that the odometry said of each.
  eval::Evaluation accuracy;

  std::string summary_json;      ///< The content of `summary.json`.
  std::string summary_text;      ///< The table that `rvoxel_run` prints.
  std::filesystem::path folder;  ///< Where the run's files are; empty without a folder.
};

enum class Severity { kNote, kWarning, kError };

/// How far a run has come.
struct Progress {
  std::size_t scans = 0;
  std::optional<std::size_t> expected_scans;  ///< An estimate, where the recording allows one.
  double elapsed_s = 0;                       ///< Since the odometry began.
};

/// Follows a run. It is called only on the thread that called `run`, and should not throw.
class Observer {
 public:
  virtual ~Observer() = default;

  virtual void on_message(Severity /*severity*/, const std::string& /*text*/) {}
  virtual void on_scan(const ScanResult& /*result*/, const Progress& /*progress*/) {}

  /// Asked before each scan, and now and then while refining and saving. True ends the run as
  /// `kInterrupted`, with all that it has so far.
  virtual bool should_stop() { return false; }
};

/// Runs the odometry over a recording and scores it. It prints nothing and catches no signal.
/// What is wrong before the first scan is thrown, mostly as InputError, and leaves no folder
/// behind. What goes wrong later ends the run as `kFailed`, with the poses so far.
Result run(const Request& request);
Result run(const Request& request, Observer& observer);

}  // namespace rvoxel::pipeline
