#pragma once

#include <memory>
#include <string>
#include <vector>

#include "io/source.hpp"
#include "run/config.hpp"
#include "run/dataset.hpp"

// A preset is often borrowed for a bag whose topics have other names. Where the preset's topics are
// missing and the bag leaves one choice, that is taken, with a warning.

namespace rvoxel::run {

struct OpenRecording {
  std::unique_ptr<io::Source> source;
  std::vector<std::string> warnings;
  double first_read_ms = 0;  ///< Opening includes reading the first scan.
};

OpenRecording open_recording(const Recording& recording, const Config& config);

/// What to try when the topics as configured fail. A topic that the user changed always stays.
std::vector<io::InputOptions> without_preset_topics(const Config& config);

std::string preset_topics_warning(const Config& config);

}  // namespace rvoxel::run
