#include "pipeline/input.hpp"

#include <fmt/core.h>

#include <utility>

#include "config/load_config.hpp"
#include "core/time.hpp"

namespace rvoxel::pipeline {

std::vector<io::InputOptions> without_preset_topics(const Config& config) {
  const io::InputOptions preset = preset_config(config.run.dataset, config.run.method).input;
  std::vector<io::InputOptions> choices = {config.input};
  for (const auto topic : {&io::InputOptions::imu_topic, &io::InputOptions::lidar_topic}) {
    if ((preset.*topic).empty() || config.input.*topic != preset.*topic) continue;
    const std::size_t with_topic = choices.size();
    for (std::size_t i = 0; i < with_topic; ++i) {
      choices.push_back(choices[i]);
      (choices.back().*topic).clear();
    }
  }
  choices.erase(choices.begin());
  return choices;
}

bool is_cut_by_max_scans(const io::SourceInfo& info, std::size_t scans, const Config& config) {
  return std::cmp_equal(scans, config.run.max_scans) && info.expected_scans != scans;
}

std::string preset_topics_warning(const Config& config) {
  return fmt::format(
      "the recording does not have both {} and {}, as the preset {} expects, so its own topics are "
      "used; check that imu.T_imu_lidar fits this sensor",
      config.input.lidar_topic, config.input.imu_topic, config.run.dataset);
}

OpenInput open_input(const dataset::RecordingFiles& recording, const Config& config) {
  const Stopwatch opening;
  try {
    return {io::open_source(recording.path, config.input), {}, opening.elapsed_ms()};
  } catch (const io::TopicError&) {
    for (const io::InputOptions& options : without_preset_topics(config)) {
      try {
        return {io::open_source(recording.path, options),
                {preset_topics_warning(config)},
                opening.elapsed_ms()};
      } catch (const io::TopicError&) {
        continue;  // The first error is the one that speaks of what the user asked for.
      }
    }
    throw;
  }
}

}  // namespace rvoxel::pipeline
