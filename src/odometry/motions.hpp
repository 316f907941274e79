#pragma once

#include <memory>

#include "estimation/constant_velocity.hpp"
#include "estimation/inertial.hpp"
#include "odometry/watch/imu_watch.hpp"

namespace rvoxel {

/// Both models of the motion. The IMU leads while it has samples and the scans do not contradict
/// it. A constant velocity follows all the while, so that it can take over at any scan.
class Motions {
 public:
  /// All three must outlive this.
  Motions(const OdometryOptions& options, imu::History& imu, watch::Findings& findings)
      : options_(options), imu_(imu), watch_(imu, findings) {}

  /// Call before anything else, and where the map starts anew.
  void start(const estimation::ScanSpan& span, const estimation::Kinematics& kinematics,
             estimation::Start how);
  bool has_started() const { return steady_ != nullptr; }

  void predict(const estimation::ScanSpan& span);

  bool is_inertial() const { return is_inertial_; }
  /// Whether the IMU has samples for all of the way to this scan.
  bool has_measured_step() const { return imu_.covers(before_ns_, span_.middle_ns()); }
  const estimation::MotionModel& leader() const { return is_inertial_ ? *inertial_ : *steady_; }
  const estimation::MotionModel& steady() const { return *steady_; }

  /// Lets the constant velocity lead from this scan on, until the IMU agrees with the scans again.
  void set_imu_aside();

  /// Takes the leader's clone after a scan has corrected it.
  void adopt(std::unique_ptr<estimation::MotionModel> corrected);

 private:
  bool can_use_imu(const estimation::ScanSpan& span) const;
  void start_inertial(const estimation::Kinematics& kinematics, estimation::Start how);

  const OdometryOptions& options_;
  const imu::History& imu_;
  watch::ImuWatch watch_;
  std::unique_ptr<estimation::MotionModel> steady_;
  /// An `Inertial`. While it does not lead, it keeps the biases and gravity for later.
  std::unique_ptr<estimation::MotionModel> inertial_;
  bool is_inertial_ = false;
  estimation::ScanSpan span_;  ///< Of the models' states.
  TimeNs before_ns_ = 0;       ///< The middle of the scan before.
};

}  // namespace rvoxel
