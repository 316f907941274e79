#pragma once

#include <memory>
#include <optional>
#include <rvoxel/io/source.hpp>
#include <string>

namespace rvoxel::io {

/// A format's scans as they were recorded: their stamps may still repeat or jump.
class ScanStream {
 public:
  virtual ~ScanStream() = default;

  /// Fills `scan`, reusing its buffers. False at the end.
  virtual bool next(Scan& scan) = 0;

  /// Passes over one recorded cloud, without decoding it if the format allows.
  virtual bool skip() {
    Scan ignored;
    return next(ignored);
  }

  /// How many calls of `skip` pass over what one call of `next` gives. Known after the first scan.
  virtual double skips_per_scan() const { return 1; }

  virtual std::optional<Trajectory> ground_truth() const { return std::nullopt; }
};

/// A format's IMU samples as they were recorded: in the sensor's units and on its clock.
class ImuStream {
 public:
  virtual ~ImuStream() = default;

  /// False at the end.
  virtual bool next(ImuSample& sample) = 0;
};

struct ImuChannel {
  std::unique_ptr<ImuStream> samples;      ///< Null without an IMU.
  std::string name;                        ///< The topic or file, for messages.
  std::string acceleration_unit = "auto";  ///< Where the file states it; as in InputOptions.
  std::string angular_rate_unit = "auto";
  /// The LiDAR's clock minus the IMU's, judged by when their messages arrived in one bag.
  std::optional<double> clock_offset_s = {};
  /// How long after its arrival in that bag a cloud's last point is stamped.
  std::optional<double> lidar_lead_s = {};
};

/// What each format's reader provides. The two streams are read independently, so it does not
/// matter how a file interleaves them. Order, units and clocks are left to FrameSource.
struct Recording {
  std::unique_ptr<ScanStream> scans;
  ImuChannel imu = {};
  double duration_s = 0;  ///< Where it is known without reading the scans.
};

}  // namespace rvoxel::io
