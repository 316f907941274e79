#include "io/kitti/raw_drive.hpp"

#include <algorithm>
#include <numbers>

#include "core/time.hpp"
#include "io/folder/file_scans.hpp"
#include "io/folder/scan_times.hpp"
#include "io/kitti/calibration.hpp"
#include "io/kitti/oxts.hpp"

namespace rvoxel::io {
namespace {

/// (π − atan2(y, x)) / 2π: how much of the turn has passed at a point. The polynomial is within
/// 1e-5 rad (0.2 µs) of the arc tangent, and several times faster than the library's. It has no
/// branch, so that the compiler can vectorise it.
float turn_share(const Point& p) {
  constexpr float kPi = std::numbers::pi_v<float>;
  const float x = std::abs(p.x);
  const float y = std::abs(p.y);
  const float z = (y - x) / (y + x + 1e-30F);  // atan(y / x) = π/4 + atan(z)
  const float q = z * z;
  const float series =
      0.999866F + q * (-0.3302995F + q * (0.180141F + q * (-0.085133F + q * 0.0208351F)));
  const float acute = kPi / 4 + z * series;
  return 0.5F - std::copysign(kPi / 2 - std::copysign(kPi / 2 - acute, p.x), p.y) * (0.5F / kPi);
}

struct Turns {
  std::vector<TimeNs> starts_ns;
  std::vector<TimeNs> ends_ns;
};

class AzimuthTimedScans : public FileScans {
 public:
  AzimuthTimedScans(Paths files, ScanFileReader reader, std::vector<TimeNs> times_ns,
                    Trajectory truth, Turns turns)
      : FileScans(std::move(files), std::move(reader), std::move(times_ns), std::move(truth)),
        turns_(std::move(turns)) {}

 private:
  void read(std::size_t index, const std::filesystem::path& file, Scan& scan) override {
    FileScans::read(index, file, scan);
    const auto start_s = static_cast<float>(to_seconds(turns_.starts_ns[index] - scan.time_ns));
    const auto end_s = static_cast<float>(to_seconds(turns_.ends_ns[index] - scan.time_ns));
    if (std::max(std::abs(start_s), std::abs(end_s)) > 1 || end_s < start_s) {
      throw InputError(file.string() +
                       ": its times in timestamps.txt, timestamps_start.txt and timestamps_end.txt "
                       "are not those of one turn; unpack the drive again");
    }
    scan.point_times_s.resize(scan.points.size());
    std::ranges::transform(scan.points, scan.point_times_s.begin(), [=](const Point& point) {
      return start_s + turn_share(point) * (end_s - start_s);
    });
  }

  Turns turns_;
};

class StoredImu : public ImuStream {
 public:
  explicit StoredImu(std::vector<ImuSample> samples) : samples_(std::move(samples)) {}

  bool next(ImuSample& sample) override {
    if (next_ == samples_.size()) return false;
    sample = samples_[next_++];
    return true;
  }

 private:
  std::vector<ImuSample> samples_;
  std::size_t next_ = 0;
};

std::optional<Pose> find_imu_calibration(const std::filesystem::path& drive) {
  const std::filesystem::path spelled = std::filesystem::absolute(drive / "..").lexically_normal();
  for (const std::filesystem::path& folder : {drive, spelled, drive / ".."}) {
    const std::filesystem::path file = folder / "calib_imu_to_velo.txt";
    if (is_present(file)) return read_kitti_imu_calibration(file);
  }
  return std::nullopt;
}

/// A synchronised drive has one record for each scan, which KITTI takes as that scan's pose. An
/// unsynchronised one has ten times as many, and they keep their own stamps.
Trajectory lidar_reference(std::vector<StampedPose> poses, const Pose& T_imu_lidar,
                           const Paths& files, const std::vector<TimeNs>& times_ns) {
  Trajectory truth;
  if (poses.size() > 2 * files.size() && poses[1].time_ns - poses[0].time_ns < kNsPerSecond / 20) {
    truth.poses = std::move(poses);
  } else {
    const std::vector<std::size_t> rows = rows_of(files, poses.size());
    for (std::size_t i = 0; i < files.size() && rows[i] < poses.size(); ++i) {
      truth.poses.push_back({times_ns[i], poses[rows[i]].pose});
    }
  }
  if (truth.poses.empty()) return truth;
  const Pose T_first_world = (truth.poses.front().pose * T_imu_lidar).inverse();
  for (StampedPose& stamped : truth.poses) {
    stamped.pose = T_first_world * stamped.pose * T_imu_lidar;
  }
  return truth;
}

/// Empty, with a warning, where the drive lacks the records or the calibration to use them.
OxtsTrack read_usable_oxts(const std::filesystem::path& drive, bool use_imu, Findings& findings) {
  if (!is_folder(drive / "oxts")) {
    findings.warn((drive / "oxts").string() +
                  " is missing, so there is no IMU and no ground truth");
    return {};
  }
  if (findings.info().T_imu_lidar) return read_oxts(drive / "oxts");
  const std::string problem =
      drive.string() +
      ": no calib_imu_to_velo.txt in the folder above, so oxts gives no IMU "
      "and no ground truth; unpack that day's calibration archive there";
  if (use_imu) throw InputError(problem + ", or run with --no-imu");
  findings.warn(problem);
  return {};
}

}  // namespace

bool is_kitti_drive(const std::filesystem::path& folder) {
  // KITTI-360's drives have neither.
  return is_present(folder / "velodyne_points" / "timestamps_start.txt") ||
         is_folder(folder / "oxts");
}

Recording open_kitti_drive(const std::filesystem::path& folder, const InputOptions& options,
                           Findings& findings) {
  const std::filesystem::path velodyne = folder / "velodyne_points";
  Paths files = with_commonest_ending(list_folder(velodyne / "data"), {".bin", ".txt"});
  if (files.empty()) {
    throw InputError((velodyne / "data").string() + ": holds no scans; unpack the drive again");
  }
  SourceInfo& info = findings.info();
  info.format = "KITTI raw";
  info.expected_scans = files.size();
  info.T_imu_lidar = find_imu_calibration(folder);
  std::vector<TimeNs> times_ns = read_times_of(files, velodyne / "timestamps.txt");

  Recording recording;
  Trajectory truth;
  OxtsTrack oxts = read_usable_oxts(folder, options.use_imu, findings);
  if (!oxts.poses.empty()) {
    findings.note("ground truth: the oxts track, good to some decimetres, in the LiDAR's frame");
    truth = lidar_reference(std::move(oxts.poses), *info.T_imu_lidar, files, times_ns);
    recording.imu = {std::make_unique<StoredImu>(std::move(oxts.samples)), "oxts", "m/s2", "rad/s"};
  }
  ScanFileReader reader(files, options, StampKind::kRecorded, findings);
  if (options.point_time_field == "none") {
    recording.scans = std::make_unique<FileScans>(std::move(files), std::move(reader),
                                                  std::move(times_ns), std::move(truth));
    return recording;
  }
  findings.note("point times: from each point's azimuth, between the turn's start and end");
  Turns turns = {read_times_of(files, velodyne / "timestamps_start.txt"),
                 read_times_of(files, velodyne / "timestamps_end.txt")};
  recording.scans = std::make_unique<AzimuthTimedScans>(
      std::move(files), std::move(reader), std::move(times_ns), std::move(truth), std::move(turns));
  return recording;
}

}  // namespace rvoxel::io
