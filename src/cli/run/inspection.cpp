#include "cli/run/inspection.hpp"

#include <fmt/format.h>

#include <cstdio>

#include "dataset/locate.hpp"
#include "io/inspect.hpp"
#include "io/text/words.hpp"
#include "pipeline/checked_input.hpp"
#include "support/json_text.hpp"

namespace rvoxel::cli {
namespace {

std::string inspection_json(const dataset::RecordingFiles& recording, const io::Inspection& found) {
  nlohmann::ordered_json topics = nlohmann::ordered_json::array();
  for (const io::TopicSummary& topic : found.info.topics) {
    topics.push_back({{"name", topic.name},
                      {"type", topic.type},
                      {"messages", topic.messages},
                      {"rate_hz", value_or_null(topic.rate_hz)}});
  }
  nlohmann::ordered_json json = {{"input", recording.path.string()},
                                 {"format", found.info.format},
                                 {"scans", found.scans},
                                 {"points", found.points},
                                 {"imu_samples", found.imu_samples},
                                 {"has_point_times", found.has_point_times},
                                 {"start_ns", value_or_null(found.start_ns)},
                                 {"duration_s", value_or_null(found.duration_s)},
                                 {"scan_rate_hz", value_or_null(found.scan_rate_hz)},
                                 {"imu_rate_hz", value_or_null(found.imu_rate_hz)},
                                 {"topics", topics},
                                 {"notes", found.info.notes},
                                 {"problems", found.info.warnings},
                                 {"error", nullptr}};
  if (!found.refusal.empty()) json["error"] = found.refusal;
  return json_file_text(json);
}

std::string count_at_rate(std::size_t count, std::optional<double> rate_hz) {
  return rate_hz ? fmt::format("{} at {:.1f} Hz", count, *rate_hz) : std::to_string(count);
}

std::string topic_lines(const std::vector<io::TopicSummary>& topics) {
  constexpr std::size_t kLongestShown = 200;
  std::size_t name_width = 0;
  std::size_t type_width = 0;
  for (const io::TopicSummary& topic : topics) {
    name_width = std::clamp(topic.name.size(), name_width, kLongestShown);
    type_width = std::clamp(topic.type.size(), type_width, kLongestShown);
  }
  std::string text = topics.empty() ? "" : "Topics\n";
  for (const io::TopicSummary& topic : topics) {
    text += fmt::format("  {:<{}}  {:<{}}  {}\n", io::printable(topic.name, kLongestShown),
                        name_width, io::printable(topic.type, kLongestShown), type_width,
                        count_at_rate(topic.messages, topic.rate_hz));
  }
  return text;
}

std::string list_under(const std::string& heading, const std::vector<std::string>& items) {
  std::string text = items.empty() ? "" : heading + "\n";
  for (const std::string& item : items) text += "  " + item + "\n";
  return text;
}

std::string inspection_text(const dataset::RecordingFiles& recording, const io::Inspection& found) {
  std::string text = recording.path.string() + "\n";
  const auto row = [&](std::string_view label, const std::string& value) {
    text += fmt::format("  {:<14}{}\n", label, value);
  };
  row("Format", found.info.format);
  if (found.scans > 0) {
    row("Scans", count_at_rate(found.scans, found.scan_rate_hz));
    if (found.duration_s) row("Duration", fmt::format("{:.3f} s", *found.duration_s));
    row("Points", fmt::format("{} ({} a scan)", found.points, found.points / found.scans));
    row("Point times", found.has_point_times ? "yes" : "no");
    row("IMU samples", count_at_rate(found.imu_samples, found.imu_rate_hz));
  }
  if (!recording.ground_truth.empty()) row("Ground truth", recording.ground_truth.string());
  text += topic_lines(found.info.topics) + list_under("Detected", found.info.notes) +
          list_under("Problems", found.info.warnings);
  if (found.info.warnings.empty() && found.refusal.empty()) text += "No problems found.\n";
  return text;
}

/// With the topics that a run would take.
io::Inspection inspect_recording(const dataset::RecordingFiles& recording, const Config& config) {
  io::Inspection as_asked = io::inspect(recording.path, config.input);
  if (as_asked.refusal.empty()) return as_asked;
  for (const io::InputOptions& options : pipeline::without_preset_topics(config)) {
    io::Inspection found = io::inspect(recording.path, options);
    if (!found.refusal.empty()) continue;
    found.info.warnings.push_back(pipeline::preset_topics_warning(config));
    return found;
  }
  return as_asked;
}

}  // namespace

void print_inspection(const Config& config, bool as_json) {
  const dataset::RecordingFiles recording = dataset::locate_recording(config.run);
  io::Inspection found = inspect_recording(recording, config);
  if (found.refusal.empty()) pipeline::add_checks(recording, config, found.info);
  std::fputs((as_json ? inspection_json : inspection_text)(recording, found).c_str(), stdout);
  std::fflush(stdout);
  if (!found.refusal.empty()) throw InputError(found.refusal);
}

}  // namespace rvoxel::cli
