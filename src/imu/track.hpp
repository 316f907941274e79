#pragma once

#include <span>
#include <vector>

#include "imu/state.hpp"

namespace rvoxel::imu {

/// The poses that an IMU's readings add up to, from where it was at its first step. Gravity is left
/// in, so only differences over a short time mean anything.
class Track {
 public:
  /// `steps` begin at `start_s`. They must not be empty, and must outlive the track.
  Track(std::span<const Step> steps, double start_s, const Eigen::Vector3d& gyroscope_bias_rad_s,
        const Eigen::Vector3d& accelerometer_bias_m_s2);

  /// Beyond the ends, the nearest step goes on.
  Pose at(double time_s) const;

 private:
  std::span<const Step> steps_;
  // At each step's start.
  std::vector<double> times_s_;
  std::vector<State> states_;
};

}  // namespace rvoxel::imu
