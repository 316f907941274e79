#pragma once

#include <filesystem>
#include <string>

#include "run/config.hpp"
#include "run/map_files.hpp"

namespace rvoxel::run {

/// A configuration, and where its results go.
struct RunRequest {
  Config config;
  std::filesystem::path out;  ///< Empty for a new folder under `results/runs/`.
  bool overwrite = false;
  MapRequest map;
  bool quiet = false;
  std::string command_line;
};

/// Runs the odometry over the recording, writes the run's folder and prints the summary. Returns
/// the exit code. What is wrong before the first scan is thrown, and leaves no folder behind; what
/// goes wrong later is logged, and ends the run with the poses so far.
int run_odometry(const RunRequest& request);

}  // namespace rvoxel::run
