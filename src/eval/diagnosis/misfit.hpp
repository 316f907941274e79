#pragma once

#include <limits>

#include <rvoxel/eval/evaluation.hpp>

namespace rvoxel::eval {

/// A correction and the alignment together have up to ten free values.
inline constexpr std::size_t kFewestPairsToJudge = 10;

/// One stretch of motion, as each side sees it in its own body frame.
struct BodyMotion {
  Eigen::Vector3d estimate;
  Eigen::Vector3d reference;
};

/// Short stretches, which the estimate's drift does not spoil. All vectors have about unit length.
struct BodyMotions {
  std::vector<BodyMotion> travels;  ///< The direction of each metre travelled.
  std::vector<BodyMotion> turns;    ///< The rotation vector of each turn by some degrees.
};

BodyMotions body_motions(const Pairs& pairs);

/// Turns by a fraction of a degree, as a car's rocking on a straight road. They are noisy.
std::vector<BodyMotion> slight_turns(const Pairs& pairs);

/// How badly a reference fits an estimate.
struct Misfit {
  /// The ATE after a rigid alignment; infinite where there are too few pairs to judge.
  double position_m = std::numeric_limits<double>::infinity();
  /// The RMS error of the displacement over a fortieth of the run. Drift adds little to it.
  double step_m = std::numeric_limits<double>::infinity();
  /// The RMS distance of the estimate's positions from their mean.
  double extent_m = 0;
  /// The median difference between the body motions, which for small values is an angle in
  /// radians. Zero without rotations, and for a path too short to tell.
  double travel = 0;
  double turn = 0;

  double rotation() const { return std::max(travel, turn); }
};

/// `Misfit::position_m` alone.
double position_misfit_m(const Pairs& pairs);

Misfit misfit_of(const Pairs& pairs, bool with_rotations);

}  // namespace rvoxel::eval
