#pragma once

#include <vector>

#include "core/pose_belief.hpp"

namespace rvoxel::estimation {

/// How far apart two poses are, or how far one may be off.
struct Spread {
  double rad = 0;
  double m = 0;
};

/// The lengths of the turn and of the shift between two poses.
Spread distance(const Pose& a, const Pose& b);

/// How far a turn and a shift move a point at the usual range of a map with such voxels.
double point_shift_m(const Spread& move, double voxel_size_m);

/// The standard deviations about and along the least certain of the world's axes.
Spread largest_sigmas(const Matrix6d& covariance);

/// Where a scan may have been taken, before its points are looked at: a mixture of guesses.
struct MotionPrior {
  std::vector<PoseBelief> guesses;   ///< The motion model's prediction comes first.
  Pose previous = Pose::Identity();  ///< The pose of the scan before.
  bool inertial = false;             ///< An IMU made the prediction.

  const PoseBelief& prediction() const { return guesses.front(); }

  /// The negative logarithm of the density at `pose`, up to a constant. Each guess is a Student's t
  /// distribution, whose heavy tails let a far better fit overrule a guess that is plain wrong.
  double cost(const Pose& pose) const;

  /// False for a turn that the gyroscope rules out.
  bool allows(const Pose& pose) const;
};

/// Guesses that the next step repeats the last, however long it takes. Key frames are saved after a
/// set distance, so for them this holds across a pause, where a constant velocity does not.
class RepeatedStep {
 public:
  PoseBelief guess(const Pose& previous) const;
  void learn(const Pose& previous, const Pose& now);

 private:
  Pose step_ = Pose::Identity();
  /// Of the recent guesses' errors. It starts at what a vehicle covers between two scans.
  Eigen::Array2d variances_{0.03, 1};
};

}  // namespace rvoxel::estimation
