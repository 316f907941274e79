#include "io/formats.hpp"

#include <fmt/format.h>

#include "io/bag/bag.hpp"
#include "io/bag/open_bag_file.hpp"
#include "io/csv/imu_csv.hpp"
#include "io/csv/livox_csv.hpp"
#include "io/folder/cloud_file.hpp"
#include "io/folder/scan_folder.hpp"
#include "io/kitti/odometry_sequence.hpp"
#include "io/kitti/raw_drive.hpp"
#include "io/ros/bag_recording.hpp"

namespace rvoxel::io {
namespace {

constexpr std::string_view kKnownFormats =
    "a ROS bag, an MCAP file, a packet capture, a Livox CSV, a KITTI sequence or drive, or a "
    "folder of .bin, .pcd or .ply scans";

/// Formats that people bring and rvoxel does not read, by how their files begin.
constexpr std::pair<std::string_view, std::string_view> kForeignFormats[] = {
    {"livox_tech", "is a Livox LVX file; convert it to CSV with Livox Viewer, or to a bag"},
    {"PK\x03\x04", "is a ZIP archive or a workbook; unpack it, or use the original CSV file"},
    {"\x1F\x8B", "is compressed with gzip; unpack it"},
    {"\xFD"
     "7zXZ",
     "is compressed with xz; unpack it"},
    {"LASF",
     "is a LAS file, which holds a map; give the recording's single scans, and this file to "
     "--in-map"},
    {"version https://git-lfs", "is a Git LFS pointer; fetch its content with 'git lfs pull'"},
};

bool is_recording_folder(const std::filesystem::path& folder) {
  if (is_folder(folder / "velodyne_points") || is_kitti_sequence(folder)) return true;
  const Paths entries = list_folder(folder);
  return !scan_files(entries).empty() || !bag_files(entries).empty();
}

/// The first recording at most `depth` levels below a folder, or an empty path.
std::filesystem::path recording_below(const Paths& entries, int depth) {
  constexpr std::size_t kMostEntries = 50;
  for (std::size_t i = 0; i < std::min(entries.size(), kMostEntries); ++i) {
    const std::filesystem::path& entry = entries[i];
    if (ending_of(entry) == ".csv" && name_key(entry.stem().string()) != "imu") return entry;
    if (depth == 0 || !is_folder(entry)) continue;
    try {
      if (is_recording_folder(entry)) return entry;
      std::filesystem::path found = recording_below(list_folder(entry), depth - 1);
      if (!found.empty()) return found;
    } catch (const InputError&) {
      continue;  // An unreadable folder makes no hint.
    }
  }
  return {};
}

Recording open_folder(const std::filesystem::path& folder, const InputOptions& options,
                      const SpoolShelf& spools, Findings& findings) {
  if (is_kitti_drive(folder)) return open_kitti_drive(folder, options, findings);
  if (is_folder(folder / "velodyne_points")) {
    return open_folder(folder / "velodyne_points", options, spools, findings);
  }
  const Paths entries = list_folder(folder);
  const Paths bags = bag_files(entries);
  Paths scans = scan_files(entries);
  if (is_kitti_sequence(folder) && (scans.empty() || is_folder(folder / "velodyne"))) {
    return open_kitti_sequence(folder, options, findings);
  }
  // A capture beside scans is what they were made from.
  const bool has_bag = !bags.empty() && !ending_of(bags.front()).starts_with(".pcap");
  if (!bags.empty() && scans.size() <= (has_bag ? 2 : 0))
    return open_bag(folder, bags, options, spools, findings);
  if (scans.empty() && is_folder(folder / "data") && is_present(folder / "timestamps.txt")) {
    scans = scan_files(list_folder(folder / "data"));
  }
  if (!scans.empty()) return open_scan_files(std::move(scans), options, findings);

  const std::filesystem::path below = recording_below(entries, 2);
  throw InputError(fmt::format("{}: holds no scans and no bag; give {}", folder.string(),
                               below.empty() ? std::string(kKnownFormats)
                                             : "the recording itself, such as " + below.string()));
}

void refuse_foreign_format(const std::filesystem::path& path) {
  const std::string head = first_bytes(path);
  if (head.empty()) throw InputError(path.string() + ": is empty; record or copy it again");
  for (const auto& [magic, problem] : kForeignFormats) {
    if (head.starts_with(magic)) throw InputError(fmt::format("{}: {}", path.string(), problem));
  }
  try {
    std::string text;
    TextFile(path).append_to(text);
  } catch (const InputError&) {
    throw InputError(
        fmt::format("{}: is in no format that rvoxel reads, or its start is damaged; give {}",
                    path.string(), kKnownFormats));
  }
}

void warn_of_further_parts(const std::filesystem::path& path, Findings& findings) {
  std::string second = path.string();
  const std::size_t number = second.rfind("_0.");
  if (number == std::string::npos) return;
  second[number + 1] = '1';
  if (!is_present(second)) return;
  findings.warn(path.string() +
                " seems to be the first part of a split bag; to read all parts, give their folder");
}

Recording open_file(const std::filesystem::path& path, const InputOptions& options,
                    const SpoolShelf& spools, Findings& findings) {
  if (is_present(path) && !std::filesystem::is_regular_file(path)) {
    throw InputError(path.string() + ": is a pipe or a device; save the recording to a file first");
  }
  if (path.filename() == "metadata.yaml" && is_present(path)) {
    return open_folder(path.has_parent_path() ? path.parent_path() : ".", options, spools,
                       findings);
  }
  if (is_bag_file(path)) {
    warn_of_further_parts(path, findings);
    return open_bag(path, {path}, options, spools, findings);
  }
  if (!scan_files({path}).empty() || is_cloud_file(path)) {
    return open_scan_files({path}, options, findings);
  }
  refuse_foreign_format(path);
  return open_livox_csv(path, options, findings);
}

}  // namespace

Recording open_recording(const std::filesystem::path& path, const InputOptions& options,
                         Findings& findings, const SpoolShelf& spools) {
  Recording recording = is_folder(path) ? open_folder(path, options, spools, findings)
                                        : open_file(path, options, spools, findings);
  if (!options.use_imu) {
    recording.imu = {};
  } else if (!options.imu_file.empty()) {
    recording.imu = open_imu_csv(options.imu_file, findings);
  }
  return recording;
}

}  // namespace rvoxel::io
