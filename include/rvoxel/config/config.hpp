#pragma once

#include <filesystem>
#include <optional>
#include <rvoxel/core/error.hpp>
#include <rvoxel/core/options.hpp>
#include <rvoxel/eval/options.hpp>
#include <rvoxel/io/source.hpp>
#include <string>
#include <vector>

// Every member is a setting of the same name, described with its range in docs/settings.md. Later
// releases add members, so assign them by name.

namespace rvoxel {

/// What to run, and on what: the settings "run.*".
struct RunOptions {
  std::string dataset;             ///< Assigning it changes no other value; see `preset_config`.
  std::string method = "default";  ///< Likewise.
  std::string path;
  std::string sequence;
  std::string data_root;
  std::string ground_truth;
  std::string ground_truth_frame = "auto";
  int max_scans = 0;
  int threads = 0;
  std::string calibration = "auto";
  std::string report = "full";
};

/// What follows the odometry: the settings "refine.*".
struct RefineOptions {
  bool enabled = false;
};

/// The map that a recording is placed in, and the frame of the results: the settings "site.*".
struct SiteOptions {
  std::string in_map;
  std::string extend_map;
  std::vector<double> start_pose;  ///< Empty, or x, y and z in metres and a yaw in degrees.
  bool level = false;
};

/// The fixes to fuse, and what is known of their receiver: the settings "gnss.*".
struct GnssOptions {
  std::string source;
  std::optional<double> sigma_m;
  std::optional<Eigen::Vector3d> lever_arm_m;
  std::optional<double> time_offset_s;
  std::optional<Eigen::Vector3d> origin;
};

/// Everything that decides a run's results. As constructed, the `default` method with no preset.
struct Config {
  RunOptions run;
  io::InputOptions input;
  OdometryOptions odometry;
  eval::EvalOptions eval;
  RefineOptions refine = {};
  SiteOptions site = {};
  GnssOptions gnss = {};
};

/// The values that `--dataset` ("" for none) and `--method` give. Throws InputError for a name that
/// is not known.
Config preset_config(const std::string& dataset, const std::string& method = "default");

/// The values that `--config` gives: those of the file, such as a run's `config.json`, over those
/// of the preset and the method that it names. Throws InputError.
Config read_config(const std::filesystem::path& file);

}  // namespace rvoxel
