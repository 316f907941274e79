#include "pipeline/map_files.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "clouds/moving_points.hpp"
#include "core/setting.hpp"
#include "io/folder/listing.hpp"

namespace rvoxel::pipeline {
namespace {

struct SavingStopped {};

/// Refuses a file that would be written twice, or over what the run reads.
void require_distinct_files(const OutputOptions& output, const Config& config,
                            const std::filesystem::path& input) {
  std::vector<std::pair<std::string_view, std::filesystem::path>> files = {
      {"the recording", input}, {"--in-map", config.site.in_map}};
  const auto add = [&](std::string_view flag, const std::filesystem::path& file) {
    if (file.empty()) return;
    for (const auto& [other_flag, other] : files) {
      if (other.empty() ||
          weakly_canonical(absolute(file) / "x") != weakly_canonical(absolute(other) / "x"))
        continue;
      throw InputError(fmt::format("{}: is given to both {} and {}; give two files", file.string(),
                                   other_flag, flag));
    }
    files.emplace_back(flag, file);
  };
  for (const std::filesystem::path& file : map_files_of(output)) add("--save-map", file);
  add("--save-planes", output.planes_file);
  add("--save-dense-trajectory", output.dense_trajectory_file);
  add("--save-scans", output.scans_folder);
  if (!output.scans_folder.empty()) add("--out", output.folder);
}

}  // namespace

std::vector<std::filesystem::path> map_files_of(const OutputOptions& output) {
  std::vector<std::filesystem::path> files = output.more_map_files;
  files.insert(files.begin(), output.map_file);
  std::erase(files, std::filesystem::path());
  return files;
}

bool names_rvmap(const std::filesystem::path& file) {
  return io::ending_of(file) == ".rvmap";
}

MapFiles::MapFiles(const OutputOptions& output, const Config& config,
                   const std::filesystem::path& input)
    : cleans_(output.clean_map),
      traits_{.has_times = output.map_times},
      planes_file_(output.planes_file) {
  double spacing_m = output.map_spacing_m;
  validate(Setting{"map_spacing_m", &spacing_m, "", {0, 100}});
  require_distinct_files(output, config, input);
  bool must_wait = config.refine.enabled || cleans_;
  for (const std::filesystem::path& file : map_files_of(output)) {
    if (!names_rvmap(file)) clouds_.emplace_back(file, spacing_m);
    must_wait = must_wait || io::names_las(file);  // Its header depends on all points.
  }
  if (clouds_.empty() && (cleans_ || output.map_times)) {
    throw InputError(fmt::format("{} needs a cloud; add --save-map with a .pcd, .ply or .las file",
                                 cleans_ ? "--clean-map" : "--map-times"));
  }
  if (!planes_file_.empty()) mesh_.emplace(planes_file_);
  if (!output.scans_folder.empty()) {
    held_.emplace(saved_scans_.emplace(output.scans_folder, output.overwrite).draft() / "all", 0);
  } else if (must_wait && !clouds_.empty()) {
    // The cells are finer, so that the final ones are still filled when the points have moved.
    held_.emplace(clouds_.front().path(), cleans_ ? 0 : spacing_m / 2);
  } else {
    for (clouds::CloudFile& cloud : clouds_) cloud.begin(traits_);
  }
}

// On a full disk, the drafts' room is better spent on the poses and the summary.
void MapFiles::give_up_points() {
  clouds_.clear();
  saved_scans_.reset();
  held_.reset();
}

void MapFiles::on_scan(const SolvedScan& solved) {
  ++scans_;
  const bool is_lost = solved.record.result.tracking == Tracking::kLost;
  try {
    if (held_) {
      held_->add(placed_scan_of(solved), is_lost);
    } else if (!clouds_.empty() && !is_lost) {
      const clouds::PlacedScan scan = placed_scan_of(solved);
      for (clouds::CloudFile& cloud : clouds_) cloud.add(scan);
    }
  } catch (const OutputError&) {
    failure_ = std::current_exception();
    give_up_points();
  }
}

void MapFiles::adopt(Refined& refined) {
  origin_ = refined.origin;
  planes_ = std::move(refined.planes);
  traits_.start_m = refined.record.poses.front().translation();
  for (const Pose& pose : refined.record.poses) {
    traits_.reach_m = std::max(traits_.reach_m, (pose.translation() - traits_.start_m).norm());
  }
  if (held_) held_->adopt(refined);
}

void MapFiles::write_held_points(HeldScans& held, RunLog& log,
                                 const std::function<void()>& checkpoint) {
  held.stop_adding();
  for (std::size_t i = 0; saved_scans_ && i < held.own_count(); ++i) {
    checkpoint();
    saved_scans_->add(held.own(i));
  }
  if (clouds_.empty()) return;

  const std::vector<StampedPose> poses = held.mapped_poses();
  std::optional<clouds::MovingPoints> moving;
  if (cleans_) {
    moving.emplace(
        poses, [&](std::size_t i) { return held.mapped(i).points; }, checkpoint);
  }
  traits_.greatest_intensity = held.greatest_intensity();
  for (const StampedPose& scan : poses) {
    traits_.reach_m = std::max(traits_.reach_m, (scan.pose.translation() - traits_.start_m).norm());
  }
  for (clouds::CloudFile& cloud : clouds_) cloud.begin(traits_, origin_);
  std::size_t all = 0;
  std::size_t still = 0;
  for (std::size_t i = 0; i < poses.size(); ++i) {
    checkpoint();
    clouds::PlacedScan scan = held.mapped(i);
    all += scan.points.size();
    if (moving) moving->remove_from(i, scan.points);
    still += scan.points.size();
    for (clouds::CloudFile& cloud : clouds_) cloud.add(scan);
  }
  if (moving)
    log.note(fmt::format("cleaning left out {} of the scans' {} points", all - still, all));
}

bool MapFiles::finish(bool whole, RunLog& log, const std::function<bool()>& should_stop) {
  const auto is_kept = [&](const std::filesystem::path& path, bool is_there) {
    if (whole || !is_there) return false;
    log.warn(path.string() + ": is kept as it was, because this run did not finish");
    return true;
  };
  clouds_.remove_if([&](const auto& cloud) { return is_kept(cloud.path(), exists(cloud.path())); });
  if (saved_scans_ && is_kept(saved_scans_->folder(), saved_scans_->replaces_earlier()))
    saved_scans_.reset();
  if (mesh_ && is_kept(planes_file_, exists(planes_file_))) mesh_.reset();
  bool is_stopped = false;
  const auto checkpoint = [&] {
    if (should_stop()) throw SavingStopped();
  };
  log.attempt([&] {
    if (failure_) std::rethrow_exception(failure_);
    if (scans_ == 0) return;
    try {
      if (held_) write_held_points(*held_, log, checkpoint);
      for (clouds::CloudFile& cloud : clouds_) cloud.finish();
      if (saved_scans_) saved_scans_->finish();
    } catch (const SavingStopped&) {
      is_stopped = true;
    }
  });
  give_up_points();
  if (mesh_ && scans_ > 0 && !is_stopped) mesh_->finish(planes_, traits_.needs_doubles());
  return !is_stopped;
}

}  // namespace rvoxel::pipeline
