#include "dataset/locate.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cstdlib>
#include <rvoxel/core/error.hpp>

#include "config/presets.hpp"
#include "dataset/layout.hpp"
#include "io/bag/bag.hpp"

namespace rvoxel::dataset {
namespace {

std::filesystem::path data_root_of(const RunOptions& run) {
  if (!run.data_root.empty()) return run.data_root;
  const char* shared_root = std::getenv("RVOXEL_DATA");
  const bool has_shared_root = shared_root != nullptr && *shared_root != '\0';
  return std::filesystem::path(has_shared_root ? shared_root : "data") / run.dataset;
}

std::string list_names(const std::vector<Sequence>& sequences) {
  constexpr std::size_t kMostListed = 40;
  std::vector<std::string> names;
  for (const Sequence& sequence : sequences) {
    if (names.size() < kMostListed) names.push_back(sequence.name);
  }
  return fmt::format("{}{}", fmt::join(names, ", "), sequences.size() > kMostListed ? ", ..." : "");
}

Sequence find_sequence(const RunOptions& run, const std::filesystem::path& root) {
  const std::vector<Sequence> all = list_sequences(run.dataset, root);
  if (all.empty()) {
    throw InputError(fmt::format(
        "{}: {}; give the data set's folder with --data{}. Expected in it: {}", root.string(),
        exists(root) ? "holds no " + run.dataset + " sequence" : "no such folder",
        run.data_root.empty() ? ", or set RVOXEL_DATA to the folder that holds " + run.dataset + "/"
                              : "",
        expected_layout(run.dataset)));
  }
  if (run.sequence.empty()) {
    throw InputError(fmt::format("no sequence given; add --seq with one of those in {}: {}",
                                 root.string(), list_names(all)));
  }
  std::vector<Sequence> found = all;
  std::erase_if(found, [&](const Sequence& each) { return !each.answers_to(run.sequence); });
  if (found.empty()) {
    throw InputError(fmt::format("{}: no sequence '{}'; download it, or give --seq one of: {}",
                                 root.string(), run.sequence, list_names(all)));
  }
  if (found.size() > 1) {
    throw InputError(fmt::format(
        "{}: sequence '{}' could be {} or {}; give the full name, or the path in place of --seq",
        root.string(), run.sequence, found[0].path.string(), found[1].path.string()));
  }
  return found.front();
}

RecordingFiles recording_at(const std::filesystem::path& path) {
  if (!exists(path)) {
    throw InputError(fmt::format(
        "{}: no such file or folder; give a bag, an MCAP file, a capture, a Livox CSV or a "
        "folder of scans",
        path.string()));
  }
  std::filesystem::path whole = absolute(path).lexically_normal();
  if (!whole.has_filename()) whole = whole.parent_path();
  return {path, {}, {}, (is_directory(path) ? whole.filename() : whole.stem()).string()};
}

RecordingFiles find_recording(const RunOptions& run) {
  if (!run.path.empty() && !run.sequence.empty()) {
    throw InputError("both a path and a sequence are given; keep one");
  }
  if (!run.path.empty()) return recording_at(run.path);
  if (run.dataset.empty()) {
    throw InputError(
        fmt::format("{}; give a recording's path, or --dataset ({}) with --seq. See --help",
                    run.sequence.empty() ? "no input" : "--seq needs --dataset",
                    fmt::join(preset_names(), ", ")));
  }
  const std::filesystem::path root = data_root_of(run);
  const Sequence sequence = find_sequence(run, root);
  const bool by_folder = sequence.path.parent_path().filename() == run.sequence;
  return {sequence.path, {}, root, by_folder ? run.sequence : sequence.name};
}

/// Unlike the names of most files, those of topics have no dot.
bool names_topic(const std::string& name, const std::filesystem::path& recording) {
  return name.find('.') == std::string::npos && !io::is_present(name) &&
         !io::bag_files_at(recording).empty();
}

void make_absolute(std::string& path) {
  if (!path.empty()) path = std::filesystem::absolute(path).string();
}

}  // namespace

RecordingFiles locate_recording(const RunOptions& run) {
  RecordingFiles recording = find_recording(run);
  if (run.ground_truth.empty()) {
    recording.ground_truth =
        find_ground_truth(run.dataset, {recording.name, recording.path}, recording.data_root);
  } else if (run.ground_truth == kNoGroundTruth) {
    return recording;
  } else if (names_topic(run.ground_truth, recording.path)) {
    recording.ground_truth_topic = run.ground_truth;
  } else {
    recording.ground_truth = run.ground_truth;
  }
  return recording;
}

Config with_absolute_paths(Config config, const RecordingFiles& recording) {
  config.run.data_root = recording.data_root.string();
  make_absolute(config.run.data_root);
  make_absolute(config.run.path);
  make_absolute(config.input.imu_file);
  make_absolute(config.input.sensor_file);
  make_absolute(config.site.in_map);
  make_absolute(config.site.extend_map);
  if (std::filesystem::exists(config.gnss.source)) make_absolute(config.gnss.source);
  if (!recording.ground_truth.empty()) make_absolute(config.run.ground_truth);
  return config;
}

}  // namespace rvoxel::dataset
