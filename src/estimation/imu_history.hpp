#pragma once

#include <deque>
#include <rvoxel/core/types.hpp>
#include <vector>

#include "estimation/motion_model.hpp"

namespace rvoxel::estimation {

/// The IMU's mean reading over a stretch of time.
struct ImuStep {
  double dt_s = 0;  ///< Negative when going back in time.
  Eigen::Vector3d angular_rate_rad_s;
  Eigen::Vector3d acceleration_m_s2;
  bool measured = true;  ///< False inside a gap of the recording.
};

/// The recent IMU samples, read as a signal that is linear between them.
class ImuHistory {
 public:
  /// Ignores a sample that is out of order or not a possible reading.
  void add(const ImuSample& sample);

  /// Whether there are samples near both ends of the scan.
  bool covers(const ScanSpan& span) const;

  /// The steps from one time to another, which end at each sample between. Needs a sample.
  std::vector<ImuStep> steps(TimeNs from_ns, TimeNs to_ns) const;

  /// The reading at one instant. Needs a sample.
  ImuStep at(TimeNs time_ns) const;

  void forget_before(TimeNs time_ns);

 private:
  std::deque<ImuSample>::const_iterator first_after(TimeNs time_ns) const;

  std::deque<ImuSample> samples_;
};

}  // namespace rvoxel::estimation
