#pragma once

#include <array>
#include <cstddef>
#include <deque>
#include <optional>
#include <rvoxel/core/results.hpp>
#include <rvoxel/core/run_status.hpp>
#include <rvoxel/eval/evaluation.hpp>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "gnss/outcome.hpp"
#include "support/georeference.hpp"

namespace rvoxel::report {

inline constexpr int kRunFormatVersion = 1;
inline constexpr double kBytesPerMb = 1024 * 1024;

/// The odometry's result for one scan, and what the run measured around it.
struct ScanRecord {
  ScanResult result;
  std::size_t number = 0;  ///< In the recording, from 0.
  std::size_t input_points = 0;
  std::size_t imu_samples = 0;
  bool uses_imu = false;
  double read_ms = 0;
  double wall_ms = 0;  ///< Since the pose before; for the first scan, since its read began.
  std::optional<double> rss_mb;
};

/// Two scans that were taken in the same place, by their index in the run.
struct ClosureRecord {
  std::size_t earlier = 0;
  std::size_t later = 0;
  Pose T_earlier_later = Pose::Identity();
  double correction_m = 0;  ///< How far that is from the odometry's pose.
  double correction_deg = 0;
  double overlap = 0;
  double residual_rms_m = 0;
  bool is_loop = true;  ///< If not, it joins the two sides of a break in the path.
};

/// How far a scan's refined pose can be trusted.
struct FinalState {
  Tracking tracking = Tracking::kGood;
  Doubt doubt = Doubt::kNone;
  /// Against the first scan, drift included: about the world's axes in radians, and along them in
  /// m.
  Eigen::Matrix<double, 6, 1> sigmas = Eigen::Matrix<double, 6, 1>::Zero();
  /// Scans of different parts could not be placed against each other. A scan on its own has none.
  std::optional<int> part = 0;
};

struct RefinementRecord {
  std::vector<Pose> poses;         ///< For each scan.
  std::vector<FinalState> states;  ///< Likewise.
  std::vector<ClosureRecord> closures;
  std::vector<ClosureRecord> unclosed;  ///< Places that were recognised, and could not be closed.
  std::size_t keyframes = 0;
  std::size_t dropped_closures = 0;
  std::size_t placed_again = 0;
  std::size_t separate_maps = 1;
  double keeping_ms = 0;  ///< Spent between or beside the scans, and so in their `wall_ms`.
  double solving_ms = 0;  ///< Spent after the last scan.
};

/// What was run, by which program, on which machine.
struct RunIdentity {
  std::string version;
  std::string commit;
  std::string command_line;
  std::string started_utc;
  std::string input;
  std::string input_format;
  std::string ground_truth;  ///< Where it came from; empty without any.
  std::string dataset;
  std::string sequence;
  std::string method;
  int seed = 0;
  int threads = 0;
  std::string cpu;
  std::string simd_target;
};

/// What the motion told of the IMU. The standard deviations are along the LiDAR's axes.
struct CalibrationEstimate {
  Pose T_imu_lidar;
  double time_offset_s = 0;
  Eigen::Vector3d rotation_sigma_deg;
  Eigen::Vector3d lever_arm_sigma_m;
  double time_offset_sigma_s = 0;
  std::vector<std::string> open_parts;
};

struct CalibrationRecord {
  std::optional<CalibrationEstimate> estimate;  ///< Where values were found.
  double elapsed_ms = 0;
};

/// All that the summary and the report say of a run.
struct RunRecord {
  RunIdentity identity;
  RunStatus status = RunStatus::kComplete;
  std::string error;  ///< Why the status is `kFailed`.
  std::vector<std::string> notes;
  std::vector<std::string> warnings;
  std::string config_text;
  /// The settings that were left to the data, and the values that they got.
  std::vector<std::pair<std::string, double>> chosen_settings;
  CalibrationRecord calibration;

  std::deque<ScanRecord> scans;  ///< A vector's growth would double the peak of a long run.
  eval::Evaluation evaluation;
  std::optional<RefinementRecord> refinement;           ///< If it was asked for, and finished.
  std::optional<eval::Evaluation> odometry_evaluation;  ///< If refinement was asked for.
  double wall_s = 0;  ///< The whole run, opening and scoring included.
  double cpu_ms = 0;  ///< Of all threads, from opening the recording to the final poses.
  std::optional<double> peak_rss_mb;
  std::optional<double> surface_thickness_m;  ///< Of the map that the final poses give.
  std::string site_json = "null";             ///< How the recording lies in a saved map.
  std::optional<gnss::Outcome> gnss;
  std::optional<GeoOrigin> origin;  ///< If the results are east, north and up from there.
};

std::string_view name_of(RunStatus status);
std::string_view name_of(Tracking tracking);
std::string_view name_of(Doubt doubt);  ///< Empty for `kNone`.

inline constexpr std::array<std::string_view, 9> kModuleNames = {
    "read",   "preprocess",  "predict",  "iekf_update", "plane_update", "covariance_update",
    "ransac", "plane_check", "map_other"};

/// Milliseconds, in the order of `kModuleNames`.
using ModuleMs = std::array<double, kModuleNames.size()>;

ModuleMs module_ms(const ScanRecord& scan);

/// Such as "kitti 04".
std::string title_of(const RunIdentity& identity);

}  // namespace rvoxel::report
