#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "config/settings.hpp"
#include "pipeline/scan_observer.hpp"
#include "support/file_lock.hpp"
#include "support/output_file.hpp"

namespace rvoxel::pipeline {

/// Creates a folder that no other run has, such as `PARENT/kitti-04-default-20260131-120000`.
std::filesystem::path new_run_folder(const std::filesystem::path& parent, const RunOptions& run,
                                     const std::string& recording_name);

/// Throws InputError if a refined run in `folder` would replace a file that no run has written.
void require_room_for_refinement(const std::filesystem::path& folder);

/// The same for `calibration.json`, `georeference.json` or `trajectory.geojson`.
void require_room_for(const std::filesystem::path& folder, std::string_view name);

/// A run's folder. Poses are on disk as soon as they exist, and `summary.json` comes last, so a run
/// that is killed keeps its poses and does not look complete. Where the folder holds an earlier
/// run, the new one grows in the subfolder `unfinished` until it is fit to replace it.
class RunFolder : public ScanObserver {
 public:
  /// Throws InputError if `path` cannot be written, is in use by a running process, or holds,
  /// without `overwrite`, a complete run or files of the same names that are not a run's.
  /// `T_kitti_lidar` gives the frame of `trajectory.kitti`, if that is not the LiDAR's.
  RunFolder(std::filesystem::path path, bool overwrite, std::optional<Pose> T_kitti_lidar);

  void on_scan(const SolvedScan& solved) override;

  /// Puts refined poses and states in the place of the odometry's, which stay if anything cannot be
  /// written.
  void replace_poses(const Trajectory& refined, std::string_view loops_csv,
                     std::string_view scans_csv);

  /// Where the run's other files go, until `finish`. Throws OutputError if the folder or its files
  /// have been taken away, as the name may then be another run's.
  const std::filesystem::path& working() const;

  /// Writes the summary, and returns the folder in which the run then is. An earlier run is
  /// replaced if this one `is_whole`, or if the earlier is incomplete and has no more poses.
  std::filesystem::path finish(std::string_view summary, bool is_whole);

 private:
  std::string kitti_row(const Pose& T_world_lidar) const;
  void replace_earlier_run() const;

  std::filesystem::path path_;
  FileLock lock_;
  std::filesystem::path working_;
  std::optional<Pose> T_kitti_lidar_;
  RecordFile tum_;
  RecordFile kitti_;
  RecordFile scans_;
  std::size_t poses_ = 0;
  bool has_replaced_poses_ = false;
};

}  // namespace rvoxel::pipeline
