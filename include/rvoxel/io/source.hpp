#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>
#include <optional>
#include <rvoxel/core/error.hpp>
#include <rvoxel/core/trajectory.hpp>
#include <rvoxel/core/types.hpp>
#include <string>
#include <vector>

namespace rvoxel::io {

/// How to read a recording: the settings "input.*", described in docs/settings.md. Later releases
/// add members, so assign them by name.
struct InputOptions {
  double rate_hz = 10;
  std::string lidar_topic;
  std::string imu_topic;
  std::string ground_truth_topic;
  std::string imu_file;
  bool use_imu = true;
  double imu_time_offset_s = 0;
  int first_scan = 0;
  std::string point_time_field = "auto";
  std::string point_time_unit = "auto";
  std::string point_time_origin = "auto";
  std::string acceleration_unit = "auto";
  std::string angular_rate_unit = "auto";
  bool even_stamps = false;
  bool keep_later_returns = false;
  std::string bin_layout = "auto";
  bool join_partial_scans = true;
  bool negate_acceleration = false;
  std::string sensor_model = "auto";
  std::string sensor_file;
};

/// A scan with the IMU samples that no earlier frame held, up to the first one after its last
/// point. Samples are in SI units and on the LiDAR's clock.
struct Frame {
  Scan scan;
  std::vector<ImuSample> imu;
};

/// A topic of a bag, or one sender's packets to one port in a capture.
struct TopicSummary {
  std::string name;
  std::string type;
  std::size_t messages = 0;
  std::optional<double> rate_hz;  ///< Messages over the bag's duration.
};

/// What a source knows of its recording. It grows while the recording is read.
struct SourceInfo {
  std::string format;
  /// From `first_scan` on. An estimate until the recording has been read to its end.
  std::optional<std::size_t> expected_scans;
  std::vector<TopicSummary> topics;
  bool has_imu = false;
  std::optional<Pose> T_imu_lidar;     ///< Where the recording holds its own calibration.
  std::optional<Pose> T_camera_lidar;  ///< KITTI odometry's `Tr`.
  std::vector<std::string> notes;      ///< What was detected or chosen, for the log.
  std::vector<std::string> warnings;   ///< Damage, gaps, dropped scans; one line for each kind.
};

/// A recording, streamed in the order of time. Scan stamps strictly increase.
class Source {
 public:
  virtual ~Source() = default;

  /// Fills `frame`, reusing its buffers. False at the end.
  virtual bool next(Frame& frame) = 0;

  virtual const SourceInfo& info() const = 0;

  /// The recording's own ground truth, with times, as far as it has been read. It is camera 0's
  /// pose where `T_camera_lidar` is set, and the LiDAR's for a KITTI raw drive.
  virtual std::optional<Trajectory> ground_truth() const { return std::nullopt; }
};

/// A bag lacks the topic that was asked for, or leaves no choice or several.
class TopicError : public InputError {
 public:
  using InputError::InputError;
};

/// Recognises a file or folder by its content, and reads the first frame, so that `info` already
/// tells what was detected. Open it again for another pass. Throws InputError, also for an option
/// out of range and for a recording without a scan.
std::unique_ptr<Source> open_source(const std::filesystem::path& path,
                                    const InputOptions& options = {});

}  // namespace rvoxel::io
