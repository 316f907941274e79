#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <rvoxel/odometry/odometry.hpp>
#include <vector>

#include "io/stream/frame_source.hpp"

// Short passes over a piece of a recording, before the run itself. They end quietly at damage,
// which the run will meet and report.

namespace rvoxel::calibration {

/// A recording, and how it is to be read and tracked.
struct Setup {
  std::filesystem::path path;
  io::InputOptions input;
  OdometryOptions odometry;
  std::function<bool()> should_stop = [] { return false; };
  io::SpoolShelf spools = {};
};

struct Piece {
  int first_scan = 0;  ///< Counted from `input.first_scan`, and like it in recorded clouds.
  int scans = 0;
};

/// Reads an IMU ahead of the scans, as far as it is asked to.
class ImuSurvey {
 public:
  /// The recording must have an IMU.
  explicit ImuSurvey(const Setup& setup);

  /// The first piece of this many scans in which the rate of turn varies well, or else the one in
  /// which it varies most. It begins within `reach_s` of the start.
  Piece excited_piece(int scans, double reach_s);

  void read_until(TimeNs time_ns);

  /// All that have been read.
  const std::vector<ImuSample>& samples() const { return samples_; }

  /// From a scan's first point to its last; 0 without point times.
  double scan_duration_s() const { return scan_duration_s_; }
  std::size_t scan_points() const { return scan_points_; }

  /// Whether the IMU can be used as it is set up. If not, there are no samples.
  bool has_imu() const { return source_->info().has_imu; }
  const io::ImuFeed& imu() { return *source_->imu(); }
  std::vector<std::string> warnings() const { return source_->imu_warnings(); }

 private:
  double excitation_rad_s(TimeNs from_ns, TimeNs to_ns);

  std::unique_ptr<io::FrameSource> source_;
  std::vector<ImuSample> samples_;
  bool is_damaged_ = false;
  TimeNs start_ns_ = 0;
  double period_s_ = 0.1;
  double scan_duration_s_ = 0;
  std::size_t scan_points_ = 0;
};

using ScanVisitor = std::function<void(const Scan&, const ScanResult&, const Odometry&)>;

/// Runs the default method over a piece, whatever method the run will use. An IMU, if the setup has
/// one, deskews and predicts, but is given so little weight that the poses are the scans' own.
/// Throws InputError for scans that are not in metres.
std::vector<ScanResult> track_piece(const Setup& setup, Piece piece, const ScanVisitor& visit = {});

}  // namespace rvoxel::calibration
