#pragma once

#include <deque>
#include <optional>

#include "estimation/motion_model.hpp"
#include "imu/history.hpp"
#include "odometry/watch/findings.hpp"

namespace rvoxel::watch {

/// Holds the gyroscope's turns against those of the scans. It moves the IMU's clock with a drift,
/// and tells when an IMU that was set aside agrees again.
class ImuWatch {
 public:
  /// Both must outlive the watch.
  ImuWatch(imu::History& imu, Findings& findings) : imu_(imu), findings_(findings) {}

  /// Call with each scan that was registered. The rotation is that of the scan's middle.
  void add(const estimation::ScanSpan& span, const Eigen::Matrix3d& R_world_imu,
           const Eigen::Vector3d& gyroscope_bias_rad_s);

  /// Call where the next pose does not follow from the last.
  void interrupt() { last_.reset(); }

  void distrust();
  bool trusts_imu() const { return is_trusted_; }

 private:
  struct Instant {
    TimeNs time_ns;
    Eigen::Matrix3d R_world_imu;
  };
  /// From one scan to the next, in the IMU's frame.
  struct Turn {
    Eigen::Vector3d by_scans_rad;
    Eigen::Vector3d misfit_rad;  ///< That less the gyroscope's.
    Eigen::Vector3d rate_change_rad_s;
  };

  void follow_clock();
  bool beats_constant_rate() const;

  imu::History& imu_;
  Findings& findings_;
  std::optional<Instant> last_;
  std::deque<Turn> turns_;
  bool is_trusted_ = true;
};

}  // namespace rvoxel::watch
