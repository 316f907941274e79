#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <limits>
#include <utility>

#include "core/pose_belief.hpp"

namespace rvoxel::estimation {

/// A motion model's angular and linear process noise, learnt from the corrections that the scans
/// make: in a steady state a Kalman filter's corrections vary as much as its process noise does.
class MotionNoise {
 public:
  /// `set` is what the settings give. The noise starts there, or at its least for a sensor at rest.
  MotionNoise(const Eigen::Array2d& set, double least_share, bool may_rise, bool at_rest)
      : set_(set),
        least_(least_share * set),
        most_(may_rise ? Eigen::Array2d::Constant(std::numeric_limits<double>::infinity()) : set),
        seen_(at_rest ? least_ : set),
        started_(at_rest) {}

  const Eigen::Array2d& set() const { return set_; }
  double angular() const { return std::clamp(seen_[0], least_[0], most_[0]); }
  double linear() const { return std::clamp(seen_[1], least_[1], most_[1]); }

  /// `correction` is of the two quantities that the noise drives, over steps whose squared lengths
  /// add up to `steps_s2`. The variance that is learnt is the sum over the three axes.
  void learn(const Vector6d& correction, double steps_s2) {
    constexpr double kLearningRate = 0.2;
    // The first correction is the unknown start, not noise.
    if (!std::exchange(started_, true)) return;
    const Eigen::Array2d seen(correction.head<3>().squaredNorm(),
                              correction.tail<3>().squaredNorm());
    seen_ += kLearningRate * (seen / std::max(steps_s2, 1e-9) - seen_);
  }

 private:
  Eigen::Array2d set_;
  Eigen::Array2d least_;
  Eigen::Array2d most_;
  Eigen::Array2d seen_;
  bool started_;
};

}  // namespace rvoxel::estimation
