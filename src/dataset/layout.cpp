#include "dataset/layout.hpp"

#include <algorithm>
#include <functional>
#include <optional>

#include "io/text/words.hpp"

namespace rvoxel::dataset {
namespace {

namespace fs = std::filesystem;

using Recogniser = std::function<std::optional<Sequence>(const fs::path&)>;

/// Sorted, without hidden entries; nothing for what is not a readable folder.
std::vector<fs::path> entries_of(const fs::path& folder) {
  std::vector<fs::path> entries;
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, ignored)) {
    if (!entry.path().filename().string().starts_with('.')) entries.push_back(entry.path());
  }
  std::sort(entries.begin(), entries.end());
  return entries;
}

bool holds(const fs::path& folder, const char* name) {
  std::error_code ignored;
  return fs::exists(folder / name, ignored);
}

void collect(const fs::path& folder, int depth, const Recogniser& recognise,
             std::vector<Sequence>& found) {
  for (const fs::path& entry : entries_of(folder)) {
    if (std::optional<Sequence> sequence = recognise(entry)) {
      found.push_back(*sequence);
    } else if (depth > 1) {
      collect(entry, depth - 1, recognise, found);
    }
  }
}

/// Any numbered folder counts: what it lacks is for the reader to explain.
std::optional<Sequence> kitti_sequence(const fs::path& path) {
  const std::string name = path.filename().string();
  const bool numbered = name.find_first_not_of("0123456789") == std::string::npos;
  if (!holds(path, numbered ? "." : "velodyne")) return std::nullopt;
  return Sequence{name, path};
}

/// "2011_09_26_drive_0013_sync" is also "2011_09_26_drive_0013", "2011_09_26_0013" and "0013".
std::optional<Sequence> kitti_drive(const fs::path& path) {
  constexpr std::string_view kMarker = "_drive_";
  const std::string name = path.filename().string();
  const std::size_t marker = name.find(kMarker);
  if (marker == std::string::npos || !holds(path, ".")) return std::nullopt;
  const std::string date = name.substr(0, marker);
  const std::string number = name.substr(marker + kMarker.size(), 4);
  return Sequence{name, path, {date + "_drive_" + number, date + "_" + number, number}};
}

/// M2DGR's page and its files have different names for three sequences. Empty for any other.
std::string other_name_of(const std::string& sequence) {
  constexpr std::pair<std::string_view, std::string_view> kSameSequences[] = {
      {"circle_01", "rotation_01"}, {"circle_02", "rotation_02"}, {"street_010", "street_10"}};
  for (const auto& [on_page, on_disk] : kSameSequences) {
    if (io::to_lower(sequence) == on_page) return std::string(on_disk);
    if (io::to_lower(sequence) == on_disk) return std::string(on_page);
  }
  return {};
}

bool names_side_file(const std::string& stem) {
  return stem.ends_with("ground_truth") || stem.ends_with("_gt") || stem.ends_with("imu");
}

std::optional<Sequence> bag_sequence(const fs::path& path) {
  if (holds(path, "metadata.yaml")) return Sequence{path.filename().string(), path};
  const std::string ending = io::to_lower(path.extension().string());
  const std::string stem = path.stem().string();
  const bool is_bag = ending == ".bag" || ending == ".mcap" || ending == ".db3";
  if (!is_bag && (ending != ".csv" || names_side_file(io::to_lower(stem)))) return std::nullopt;
  Sequence sequence{stem, path, {path.filename().string()}};
  if (const std::string other = other_name_of(stem); !other.empty())
    sequence.short_names.push_back(other);
  // A folder may be named after the sequence, and its file merely "data.bag" or "points.csv".
  if (is_bag || stem == "points")
    sequence.short_names.push_back(path.parent_path().filename().string());
  return sequence;
}

std::string comparable(const std::string& name) {
  return io::to_lower(name.substr(std::min(name.find_first_not_of('0'), name.size())));
}

/// Paths relative to a folder of ground truth, in lower case, with the preferred one first.
std::vector<fs::path> ground_truth_names(const std::string& sequence) {
  std::vector<fs::path> names = {sequence + "_fixed.txt", sequence + ".txt", sequence + ".tum",
                                 "gt" + sequence + ".txt"};
  for (const char* ending : {".txt", ".csv", ".tum"}) {
    for (const char* tag : {"_gt", "_ground_truth", "/ground_truth"}) {
      names.emplace_back(sequence + tag + ending);
    }
  }
  names.emplace_back(sequence + "leica.txt");
  return names;
}

/// `folder / relative` in any letter case, or an empty path.
fs::path find_in_any_case(fs::path folder, const fs::path& relative) {
  for (const fs::path& part : relative) {
    const std::vector<fs::path> entries = entries_of(folder);
    const auto entry = std::ranges::find_if(entries, [&](const fs::path& each) {
      return io::to_lower(each.filename().string()) == part;
    });
    if (entry == entries.end()) return {};
    folder = *entry;
  }
  return folder;
}

fs::path find_any(const fs::path& folder, const std::vector<fs::path>& names) {
  if (folder.empty()) return {};
  for (const fs::path& name : names) {
    if (fs::path file = find_in_any_case(folder, name); !file.empty()) return file;
  }
  return {};
}

}  // namespace

bool Sequence::answers_to(const std::string& wanted) const {
  const auto matches = [&](const std::string& own) {
    return comparable(own) == comparable(wanted);
  };
  return matches(name) || std::ranges::any_of(short_names, matches);
}

std::vector<Sequence> list_sequences(const std::string& dataset, const fs::path& root) {
  std::vector<Sequence> found;
  if (dataset == "kitti") {
    for (const fs::path& folder : {root / "sequences", root / "dataset" / "sequences", root}) {
      if (found.empty()) collect(folder, 1, kitti_sequence, found);
    }
  } else {
    collect(root, 3, dataset == "kitti-raw" ? kitti_drive : bag_sequence, found);
  }
  std::ranges::stable_sort(found, {}, &Sequence::name);
  return found;
}

std::string expected_layout(const std::string& dataset) {
  if (dataset == "kitti") return "sequences/00/velodyne/*.bin and poses/00.txt";
  if (dataset == "kitti-raw") return "2011_09_26/2011_09_26_drive_0001_sync/velodyne_points";
  return "SEQUENCE.bag or SEQUENCE/SEQUENCE.bag";
}

fs::path find_ground_truth(const std::string& dataset, const Sequence& sequence,
                           const fs::path& root) {
  if (dataset.empty() || dataset.starts_with("kitti")) return {};
  std::vector<fs::path> names = ground_truth_names(io::to_lower(sequence.name));
  if (const std::string other = other_name_of(sequence.name); !other.empty()) {
    std::ranges::copy(ground_truth_names(other), std::back_inserter(names));
  }
  const fs::path beside = fs::absolute(sequence.path).lexically_normal().parent_path();
  const fs::path above = beside.parent_path();
  for (const fs::path& base : {beside, root.empty() ? above : root, above}) {
    for (const std::string_view folder :
         {"", "gt", "ground_truth", "groundtruth", "ntuviral_gt", "ntuviral_gt-master"}) {
      // Outside the data set's root, a loose file of that name could be anything.
      std::error_code ignored;
      if (folder.empty() && base == above && fs::equivalent(beside, root, ignored)) continue;
      fs::path file = find_any(find_in_any_case(base, folder), names);
      if (!file.empty()) return file;
    }
  }
  return {};
}

}  // namespace rvoxel::dataset
