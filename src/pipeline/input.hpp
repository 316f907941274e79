#pragma once

#include <memory>
#include <rvoxel/io/source.hpp>
#include <string>
#include <vector>

#include "config/settings.hpp"
#include "dataset/locate.hpp"

// A preset is often borrowed for a bag whose topics have other names. Where the preset's topics are
// missing and the bag leaves one choice, that is taken, with a warning.

namespace rvoxel::pipeline {

struct OpenInput {
  std::unique_ptr<io::Source> source;
  std::vector<std::string> warnings;
  double first_read_ms = 0;       ///< Opening includes reading the first scan.
  io::InputOptions options = {};  ///< With the topics that were taken.
  /// Why the IMU cannot be used. Frames then come without its samples.
  std::optional<std::string> imu_problem = {};
};

/// What to do with an IMU that is on another clock or has no gravity.
enum class UnfitImu { kRefuse, kReport };

/// Each call starts from the beginning, for another pass.
OpenInput open_input(const dataset::RecordingFiles& recording, const Config& config,
                     UnfitImu unfit = UnfitImu::kRefuse);

/// Whether reading stopped after `scans` because of `run.max_scans`, with more scans left.
bool is_cut_by_max_scans(const io::SourceInfo& info, std::size_t scans, const Config& config);

/// What to try when the topics as configured fail. A topic that the user changed always stays.
std::vector<io::InputOptions> without_preset_topics(const Config& config);

std::string preset_topics_warning(const Config& config);

}  // namespace rvoxel::pipeline
