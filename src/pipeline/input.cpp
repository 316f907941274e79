#include "pipeline/input.hpp"

#include <fmt/format.h>

#include <utility>

#include "config/load_config.hpp"
#include "core/time.hpp"
#include "io/stream/frame_source.hpp"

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

OpenInput open_input(const dataset::RecordingFiles& recording, const Config& config,
                     UnfitImu unfit) {
  const Stopwatch opening;
  const auto open = [&](io::InputOptions options, std::vector<std::string> warnings) {
    if (!recording.ground_truth_topic.empty())
      options.ground_truth_topic = recording.ground_truth_topic;
    std::unique_ptr<io::FrameSource> source =
        io::open_frames(recording.path, options, recording.spools);
    const std::optional<std::string> problem = source->imu_problem();
    if (problem && unfit == UnfitImu::kRefuse)
      throw InputError(recording.path.string() + ": " + *problem);
    return OpenInput{std::move(source), std::move(warnings), opening.elapsed_ms(), options,
                     problem};
  };
  try {
    return open(config.input, {});
  } catch (const io::TopicError&) {
    for (const io::InputOptions& options : without_preset_topics(config)) {
      try {
        return open(options, {preset_topics_warning(config)});
      } catch (const io::TopicError&) {
        continue;  // The first error is the one that speaks of what the user asked for.
      }
    }
    throw;
  }
}

}  // namespace rvoxel::pipeline
