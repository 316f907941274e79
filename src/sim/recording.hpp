#pragma once

#include <filesystem>
#include <functional>
#include <string>

#include "sim/options.hpp"

namespace rvoxel::sim {

struct RecordingSummary {
  int scans = 0;
  double path_m = 0;
};

/// Simulates a recording into `folder` as "kitti", "bag" or "livox-csv", with `ground_truth.tum`
/// and `config.json`. It replaces an earlier simulation there, but refuses to replace anything
/// else. `proceed` hears the number of scans done; false ends the recording there, complete but
/// shorter.
RecordingSummary write_recording(
    SimulationOptions options, const std::string& format, const std::filesystem::path& folder,
    const std::function<bool(int)>& proceed = [](int) { return true; });

/// The shell command that runs the odometry on what `write_recording` wrote.
std::string run_command(const std::string& format, const std::filesystem::path& folder);

}  // namespace rvoxel::sim
