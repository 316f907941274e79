#include "io/packets/sensor_file.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/packets/ouster.hpp"
#include "io/packets/packet_kinds.hpp"
#include "io/packets/velodyne_calibration.hpp"
#include "io/text/text_file.hpp"

namespace rvoxel::io {
namespace {

/// A recording's folder, and the folder that a recording lies in.
Paths files_near(const std::filesystem::path& recording) {
  Paths files;
  if (is_folder(recording)) files = list_folder(recording);
  try {
    const std::filesystem::path whole =
        std::filesystem::absolute(recording / "..").lexically_normal();
    std::ranges::copy(list_folder(whole), std::back_inserter(files));
  } catch (const InputError&) {
    return files;  // A folder that may be passed but not listed.
  }
  return files;
}

std::string stem_of(const std::filesystem::path& recording) {
  const std::filesystem::path whole = std::filesystem::absolute(recording).lexically_normal();
  return (whole.has_filename() ? whole : whole.parent_path()).stem().string();
}

std::optional<OusterMetadata> metadata_in_bag(const SensorPlace& place, Findings& findings) {
  for (const TopicSummary& topic : place.bag->topics()) {
    if (!topic.type.ends_with("/String") || !topic.name.ends_with("metadata") ||
        sender_of(topic) != sender_of(place.topic)) {
      continue;
    }
    TopicReader reader(place.bag, topic.name);
    Message message;
    if (!reader.next(message)) continue;
    findings.note("Ouster metadata: from " + topic.name);
    return parse_ouster_metadata(WireReader(message.data, message.channel->encoding).text(),
                                 reader.place());
  }
  return std::nullopt;
}

OusterMetadata read_ouster_metadata(const std::filesystem::path& file) {
  return parse_ouster_metadata(read_text_file(file, kMaxSensorFileBytes), file.string());
}

OusterMetadata metadata_beside(const SensorPlace& place, std::span<const Packet> first,
                               Findings& findings) {
  struct Fitting {
    std::filesystem::path file;
    OusterMetadata metadata;
    std::ptrdiff_t common_letters = 0;
  };
  const std::string stem = stem_of(place.recording);
  std::vector<Fitting> fitting;
  std::string doubt;
  for (const std::filesystem::path& file : files_near(place.recording)) {
    if (ending_of(file) != ".json") continue;
    const std::string name = file.stem().string();
    const std::ptrdiff_t common =
        std::ranges::mismatch(name, stem).in1 - name.begin() + (name == stem ? 1 : 0);
    try {
      OusterMetadata metadata = read_ouster_metadata(file);
      const std::optional<std::string> misfit = why_ouster_packets_misfit(metadata, first);
      if (!misfit) fitting.push_back({file, std::move(metadata), common});
      if (misfit && (doubt.empty() || name == stem))
        doubt = fmt::format(" ({}: {})", file.string(), *misfit);
    } catch (const InputError& error) {
      if (name == stem) doubt = fmt::format(" ({})", error.what());
    }
  }
  std::ranges::stable_sort(fitting, std::greater(), &Fitting::common_letters);
  if (fitting.size() > 1 && fitting[0].common_letters == fitting[1].common_letters &&
      fitting[0].metadata.beams != fitting[1].metadata.beams) {
    doubt = fmt::format(" (both {} and {} would fit)", fitting[0].file.string(),
                        fitting[1].file.string());
  } else if (!fitting.empty()) {
    const auto& [file, metadata, common] = fitting.front();
    findings.note(fmt::format("Ouster metadata: from {} (input.sensor_file)", file.string()));
    if (metadata.profile.is_legacy() && file.stem() != stem) {
      findings.warn(fmt::format(
          "{} is taken as the sensor's metadata, although legacy packets do not show whether it is "
          "that of this very sensor; confirm it with input.sensor_file",
          file.string()));
    }
    return metadata;
  }
  throw InputError(fmt::format(
      "{}: the Ouster packets of {} cannot be decoded without the sensor's metadata, and none was "
      "found{}; give the JSON file that was saved with them, with --set input.sensor_file=FILE",
      place.recording.string(), place.topic.name, doubt));
}

}  // namespace

std::filesystem::path find_velodyne_calibration(const SensorPlace& place,
                                                const InputOptions& options) {
  if (!options.sensor_file.empty()) return options.sensor_file;
  const Paths files = files_near(place.recording);
  const std::string stem = stem_of(place.recording);
  for (const std::string& name :
       {stem + ".xml", stem + ".yaml", stem + ".yml", std::string("db.xml")}) {
    for (const std::filesystem::path& file : files) {
      if (file.filename() == name && is_velodyne_calibration(file)) return file;
    }
  }
  return {};
}

OusterMetadata find_ouster_metadata(const SensorPlace& place, std::span<const Packet> first,
                                    const InputOptions& options, Findings& findings) {
  const bool is_named = !options.sensor_file.empty();
  const std::optional<OusterMetadata> metadata =
      is_named ? read_ouster_metadata(options.sensor_file) : metadata_in_bag(place, findings);
  if (!metadata) return metadata_beside(place, first, findings);
  if (const std::optional<std::string> misfit = why_ouster_packets_misfit(*metadata, first)) {
    throw InputError(
        fmt::format("{}: {}; set input.sensor_file to the metadata of the sensor on {}",
                    is_named ? options.sensor_file : place.recording.string() + ", its metadata",
                    *misfit, place.topic.name));
  }
  return *metadata;
}

}  // namespace rvoxel::io
