#include "pipeline/run_folder.hpp"

#include <fmt/chrono.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <iterator>
#include <nlohmann/json.hpp>
#include <rvoxel/core/error.hpp>

#include "config/json_file.hpp"
#include "io/trajectory/writer.hpp"
#include "report/scans_csv.hpp"

namespace rvoxel::pipeline {
namespace {

/// The summary is the mark of a finished run: it is the first to go and the last to come.
constexpr std::array kRunFiles = {"summary.json",       "report.html",   "eval/estimate.tum",
                                  "eval/reference.tum", "config.json",   "scans.csv",
                                  "trajectory.kitti",   "trajectory.tum"};

/// Only a run with `refine.enabled` has these. Beside any other, they are the user's own.
constexpr std::array kRefinementFiles = {"odometry.tum", "loops.csv"};

bool holds_refined_run(const std::filesystem::path& folder) {
  std::ifstream file(folder / "config.json");
  const auto config = nlohmann::json::parse(file, nullptr, false);
  const nlohmann::json::json_pointer enabled("/refine/enabled");
  return config.is_object() && config.contains(enabled) && config[enabled] == true;
}

/// A run has such a file only if its summary has something under the key. Beside any other, it is
/// the user's own.
struct OptionalFile {
  const char* name;
  const char* key;
};
constexpr std::array<OptionalFile, 3> kOptionalFiles = {
    {{"calibration.json", "/calibration"},
     {"georeference.json", "/georeference"},
     {"trajectory.geojson", "/georeference/origin"}}};

bool is_of_run(const std::filesystem::path& folder, const OptionalFile& optional) {
  std::ifstream file(folder / "summary.json");
  const auto summary = nlohmann::json::parse(file, nullptr, false);
  const nlohmann::json::json_pointer key(optional.key);
  return summary.is_object() && summary.contains(key) && !summary[key].is_null();
}

[[noreturn]] void refuse_foreign_file(const std::filesystem::path& file) {
  throw InputError(fmt::format(
      "{}: is not from a run, and would be replaced; add --overwrite, or choose another --out",
      file.string()));
}

/// A summary that cannot be read may be a newer version's, so it is protected too.
bool holds_complete_run(const std::filesystem::path& folder) {
  if (!exists(folder / "summary.json")) return false;
  try {
    const auto status =
        read_json_file(folder / "summary.json", report::kRunFormatVersion)["status"];
    return status != "interrupted" && status != "failed";
  } catch (const InputError&) {
    return true;
  }
}

void remove_run_files(const std::filesystem::path& folder) {
  const bool was_refined = holds_refined_run(folder);
  for (const OptionalFile& file : kOptionalFiles) {
    if (is_of_run(folder, file)) remove(folder / file.name);
  }
  for (const char* name : kRunFiles) remove(folder / name);
  for (const char* name : kRefinementFiles) {
    if (was_refined) remove(folder / name);
  }
  std::error_code not_empty;
  remove(folder / "eval", not_empty);
}

void remove_drafts_of_run_files(const std::filesystem::path& folder) {
  for (const char* name : kRunFiles) remove_abandoned_drafts(folder / name);
  for (const char* name : kRefinementFiles) remove_abandoned_drafts(folder / name);
  for (const OptionalFile& file : kOptionalFiles) remove_abandoned_drafts(folder / file.name);
}

FileLock lock_of(const std::filesystem::path& folder) {
  make_folder(folder);
  return FileLock(folder);
}

/// Takes the lock, and returns the folder to write in.
std::filesystem::path make_room(const std::filesystem::path& folder, const FileLock& lock,
                                bool overwrite) {
  if (!lock.try_acquire()) {
    throw InputError(fmt::format(
        "{}: another run is writing here; wait for it, or choose another --out", folder.string()));
  }
  const auto taken =
      std::ranges::find_if(kRunFiles, [&](auto name) { return exists(folder / name); });
  if (taken == kRunFiles.end()) return folder;

  if (!overwrite && holds_complete_run(folder)) {
    throw InputError(fmt::format(
        "{}: holds a finished run; add --overwrite to replace it, or choose another --out",
        folder.string()));
  }
  if (!overwrite && !(exists(folder / "trajectory.tum") && exists(folder / "scans.csv"))) {
    refuse_foreign_file(folder / *taken);
  }
  std::filesystem::path working = folder / "unfinished";
  make_folder(working);
  remove_run_files(working);
  return working;
}

std::size_t count_lines(const std::filesystem::path& path) {
  std::ifstream file(path);
  return static_cast<std::size_t>(std::count(std::istreambuf_iterator<char>(file), {}, '\n'));
}

}  // namespace

std::filesystem::path new_run_folder(const std::filesystem::path& parent, const RunOptions& run,
                                     const std::string& recording_name) {
  make_folder(parent);
  const std::time_t now = std::time(nullptr);
  std::tm local{};
  localtime_r(&now, &local);
  const std::string stem =
      fmt::format("{}{}{}-{}-{:%Y%m%d-%H%M%S}", run.dataset, run.dataset.empty() ? "" : "-",
                  recording_name, run.method, local);
  std::filesystem::path folder = parent / stem;
  std::error_code error;
  for (int n = 2; !create_directory(folder, error); ++n) {
    if (error) fail_to_write(folder, error.value());
    folder = parent / fmt::format("{}-{}", stem, n);
  }
  return folder;
}

void require_room_for_refinement(const std::filesystem::path& folder) {
  for (const char* name : kRefinementFiles) {
    if (exists(folder / name) && !holds_refined_run(folder)) refuse_foreign_file(folder / name);
  }
}

void require_room_for(const std::filesystem::path& folder, std::string_view name) {
  for (const OptionalFile& file : kOptionalFiles) {
    if (file.name == name && exists(folder / name) && !is_of_run(folder, file))
      refuse_foreign_file(folder / name);
  }
}

RunFolder::RunFolder(std::filesystem::path path, bool overwrite, std::optional<Pose> T_kitti_lidar)
    : path_(std::move(path)),
      lock_(lock_of(path_)),
      working_(make_room(path_, lock_, overwrite)),
      T_kitti_lidar_(std::move(T_kitti_lidar)),
      tum_(working_ / "trajectory.tum"),
      kitti_(working_ / "trajectory.kitti"),
      scans_(working_ / "scans.csv") {
  remove_drafts_of_run_files(path_);
  remove_drafts_of_run_files(working_);
  scans_.write(report::scans_csv_header());
}

const std::filesystem::path& RunFolder::working() const {
  if (has_replaced_poses_ && exists(scans_.path())) return working_;
  for (const RecordFile* file : {&scans_, &tum_, &kitti_}) file->require_in_place();
  return working_;
}

std::string RunFolder::kitti_row(const Pose& T_world_lidar) const {
  if (!T_kitti_lidar_) return io::kitti_row(T_world_lidar);
  // A calibration file's rotation is rounded, so its transpose is not quite its inverse.
  return io::kitti_row(*T_kitti_lidar_ * T_world_lidar * T_kitti_lidar_->inverse(Eigen::Affine));
}

void RunFolder::on_scan(const SolvedScan& solved) {
  // A run whose folder is gone should not go on for hours. Each check costs some microseconds.
  constexpr std::size_t kScansBetweenChecks = 32;
  if (poses_ % kScansBetweenChecks == 0) scans_.require_in_place();
  const report::ScanRecord& scan = solved.record;
  const Pose& pose = scan.result.T_world_lidar;
  scans_.write(report::scans_csv_row(scan));
  kitti_.write(kitti_row(pose));
  // Last, so that on a full disk the summary counts just the poses that this file has.
  tum_.write(io::tum_row({scan.result.time_ns, pose}));
  ++poses_;
}

void RunFolder::replace_poses(const Trajectory& refined, std::string_view loops_csv,
                              std::string_view scans_csv) {
  std::string kitti_text;
  for (const StampedPose& stamped : refined.poses) kitti_text += kitti_row(stamped.pose);
  AtomicFile loops(working() / "loops.csv");
  AtomicFile kitti(kitti_.path());
  AtomicFile tum(tum_.path());
  AtomicFile scans(scans_.path());
  scans.write(scans_csv);
  loops.write(loops_csv);
  kitti.write(kitti_text);
  tum.write(io::tum_text(refined.poses));
  has_replaced_poses_ = true;
  for (AtomicFile* file : {&loops, &kitti, &tum, &scans}) file->commit();
}

std::filesystem::path RunFolder::finish(std::string_view summary, bool is_whole) {
  for (RecordFile* file : {&tum_, &kitti_, &scans_}) file->sync();
  write_file(working() / "summary.json", summary);
  if (working_ == path_) return path_;
  if (!is_whole && (holds_complete_run(path_) || count_lines(path_ / "trajectory.tum") > poses_)) {
    return working_;
  }
  replace_earlier_run();
  return path_;
}

void RunFolder::replace_earlier_run() const {
  remove_run_files(path_);
  for (const char* name : kRefinementFiles) {
    if (exists(working_ / name)) move_file(working_ / name, path_ / name);
  }
  for (const OptionalFile& file : kOptionalFiles) {
    if (exists(working_ / file.name)) move_file(working_ / file.name, path_ / file.name);
  }
  for (std::size_t i = kRunFiles.size(); i-- > 0;) {
    const char* name = kRunFiles[i];
    if (!exists(working_ / name)) continue;
    make_folder((path_ / name).parent_path());
    move_file(working_ / name, path_ / name);
  }
  remove_run_files(working_);
  std::error_code not_empty;
  remove(working_, not_empty);
}

}  // namespace rvoxel::pipeline
