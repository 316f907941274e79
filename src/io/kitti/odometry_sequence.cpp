#include "io/kitti/odometry_sequence.hpp"

#include <fmt/format.h>

#include <rvoxel/io/trajectory.hpp>

#include "io/folder/file_scans.hpp"
#include "io/folder/scan_times.hpp"
#include "io/kitti/calibration.hpp"

namespace rvoxel::io {
namespace {

Paths velodyne_files(const std::filesystem::path& folder) {
  const std::filesystem::path velodyne = folder / "velodyne";
  Paths files;
  if (is_folder(velodyne)) files = with_commonest_ending(list_folder(velodyne), {".bin"});
  if (!files.empty()) return files;
  throw InputError(fmt::format(
      "{}: {}; unpack KITTI's data_odometry_velodyne.zip so that the scans lie there",
      velodyne.string(), is_folder(velodyne) ? "holds no .bin scans" : "no such folder"));
}

/// The path as the user spells it comes first, since a sequence's folder may be a link to another
/// disk. A `poses.txt` inside the folder is SemanticKITTI's estimate, and is never taken.
std::filesystem::path find_pose_file(const std::filesystem::path& folder) {
  std::error_code ignored;
  const std::filesystem::path spelled = (std::filesystem::absolute(folder) / "").lexically_normal();
  for (const std::filesystem::path& place :
       {spelled.parent_path(), std::filesystem::canonical(folder, ignored)}) {
    std::filesystem::path file =
        place.parent_path().parent_path() / "poses" / (place.filename().string() + ".txt");
    if (is_present(file)) return file;
  }
  return {};
}

Trajectory read_ground_truth(const std::filesystem::path& path, const Paths& files,
                             const std::vector<TimeNs>& times_ns, Findings& findings) {
  const Trajectory rows = read_trajectory(path);
  findings.note("ground truth: " + path.string() + ", in camera 0's frame");
  Trajectory truth;
  const std::vector<std::size_t> row_of_scan = rows_of(files, rows.poses.size());
  for (std::size_t i = 0; i < files.size(); ++i) {
    if (row_of_scan[i] < rows.poses.size()) {
      truth.poses.push_back({times_ns[i], rows.poses[row_of_scan[i]].pose});
    } else {
      findings.count("scans without a pose in " + path.string(), "is " + files[i].string());
    }
  }
  return truth;
}

std::vector<TimeNs> sequence_times(const std::filesystem::path& path, const Paths& files,
                                   double rate_hz, Findings& findings) {
  if (is_present(path)) return read_times_of(files, path);
  findings.warn(
      fmt::format("{} is missing, so the scans are taken as {} Hz; it comes with KITTI's "
                  "data_odometry_calib.zip",
                  path.string(), rate_hz));
  return times_at_rate(files, rate_hz, findings);
}

}  // namespace

bool is_kitti_sequence(const std::filesystem::path& folder) {
  return is_folder(folder / "velodyne") || is_present(folder / "calib.txt");
}

Recording open_kitti_sequence(const std::filesystem::path& folder, const InputOptions& options,
                              Findings& findings) {
  Paths files = velodyne_files(folder);
  SourceInfo& info = findings.info();
  info.format = "KITTI odometry";
  info.expected_scans = files.size();

  const std::filesystem::path poses = find_pose_file(folder);
  const std::filesystem::path calibration = folder / "calib.txt";
  if (is_present(calibration)) {
    info.T_camera_lidar = read_kitti_calibration(calibration);
  } else if (poses.empty()) {
    findings.warn(calibration.string() + " is missing, so all poses stay in the LiDAR's frame");
  } else {
    throw InputError(calibration.string() +
                     ": no such file, and the ground truth cannot be used without its Tr; unpack "
                     "KITTI's data_odometry_calib.zip over the sequences");
  }

  std::vector<TimeNs> times_ns =
      sequence_times(folder / "times.txt", files, options.rate_hz, findings);
  Trajectory truth;
  if (poses.empty()) {
    findings.note("ground truth: none in ../../poses (KITTI publishes it for sequences 00 to 10)");
  } else {
    truth = read_ground_truth(poses, files, times_ns, findings);
  }
  ScanFileReader reader(files, options, StampKind::kRecorded, findings);
  return {std::make_unique<FileScans>(std::move(files), std::move(reader), std::move(times_ns),
                                      std::move(truth))};
}

}  // namespace rvoxel::io
