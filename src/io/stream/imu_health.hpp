#pragma once

#include <array>
#include <string>

#include "io/stream/findings.hpp"

namespace rvoxel::io {

/// Whether the middle one of three samples, in SI units, leaps far from two that agree.
bool is_spike(const ImuSample& before, const ImuSample& sample, const ImuSample& after);

/// Warns of the faults that an IMU's readings show on their own: clipping and heavy vibration.
class ImuHealth {
 public:
  ImuHealth(std::string name, Findings& findings) : name_(std::move(name)), findings_(findings) {}

  /// In SI units, and in order.
  void add(const ImuSample& sample);

 private:
  /// Tells whether readings pile up at the largest size so far, as they do at the end of a range.
  struct Ceiling {
    double size = 0;
    std::size_t at = 0;
    std::size_t just_below = 0;

    bool clips(const Eigen::Vector3d& reading, const Eigen::Vector3d& before);
  };

  void watch_clipping(const ImuSample& sample);
  void watch_vibration(const ImuSample& sample);

  std::string name_;
  Findings& findings_;
  std::size_t samples_ = 0;
  std::array<ImuSample, 2> last_;  ///< The newest first.
  Ceiling rate_ceiling_;
  Ceiling acceleration_ceiling_;
  double roughness_sum_m_s2_ = 0;
};

}  // namespace rvoxel::io
