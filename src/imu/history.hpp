#pragma once

#include <deque>
#include <rvoxel/core/types.hpp>
#include <span>
#include <vector>

namespace rvoxel::imu {

/// Local gravity differs by 0.03 at most, which the accelerometer's bias takes up.
inline constexpr double kGravityMS2 = 9.81;

/// The IMU's mean reading over a stretch of time.
struct Step {
  double dt_s = 0;  ///< Negative when going back in time.
  Eigen::Vector3d angular_rate_rad_s;
  Eigen::Vector3d acceleration_m_s2;
  bool measured = true;  ///< False inside a gap of the recording.
};

/// An IMU's samples, read as a signal that is linear between them.
class History {
 public:
  History() = default;
  explicit History(std::span<const ImuSample> samples);

  /// Ignores a sample that is out of order or not a possible reading.
  void add(const ImuSample& sample);

  bool has_sample_near(TimeNs time_ns) const;

  /// Whether the samples span this time without a gap.
  bool covers(TimeNs from_ns, TimeNs to_ns) const;

  /// The steps from one time to another, which end at each sample between. Needs a sample.
  std::vector<Step> steps(TimeNs from_ns, TimeNs to_ns) const;

  /// The same, joined to steps of at least 8 ms, so that the work does not grow with the IMU's
  /// rate.
  std::vector<Step> coarse_steps(TimeNs from_ns, TimeNs to_ns) const;

  /// The reading at one instant. Needs a sample.
  Step at(TimeNs time_ns) const;

  void forget_before(TimeNs time_ns);

  /// Adds this to the stamps of all samples, and of those to come.
  void shift_clock(TimeNs by_ns);
  TimeNs clock_shift_ns() const { return clock_shift_ns_; }

 private:
  std::deque<ImuSample>::const_iterator first_after(TimeNs time_ns) const;

  std::deque<ImuSample> samples_;
  TimeNs clock_shift_ns_ = 0;
};

}  // namespace rvoxel::imu
