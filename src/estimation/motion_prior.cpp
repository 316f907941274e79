#include "estimation/motion_prior.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace rvoxel::estimation {
namespace {

// Of a three-dimensional t distribution with three degrees of freedom.
double student_cost(const Eigen::Vector3d& error, const Eigen::Matrix3d& covariance) {
  return 3 * std::log1p(error.dot(covariance.inverse() * error) / 3) +
         std::log(covariance.determinant()) / 2;
}

}  // namespace

Spread distance(const Pose& a, const Pose& b) {
  const Vector6d error = minus(a, b);
  return {error.head<3>().norm(), error.tail<3>().norm()};
}

double point_shift_m(const Spread& move, double voxel_size_m) {
  constexpr double kVoxelsPerRange = 5;
  return move.m + kVoxelsPerRange * voxel_size_m * move.rad;
}

Spread largest_sigmas(const Matrix6d& covariance) {
  return {std::sqrt(covariance.diagonal().head<3>().maxCoeff()),
          std::sqrt(covariance.diagonal().tail<3>().maxCoeff())};
}

double MotionPrior::cost(const Pose& pose) const {
  // Registration itself scatters by this much, so smaller errors tell no pose from another.
  const Matrix6d scatter = isotropic_covariance(kRadPerDeg, 0.05);
  double least = std::numeric_limits<double>::infinity();
  for (const PoseBelief& guess : guesses) {
    const Vector6d error = minus(pose, guess.pose);
    const Matrix6d covariance = guess.covariance + scatter;
    least =
        std::min(least, student_cost(error.head<3>(), covariance.topLeftCorner<3, 3>()) +
                            student_cost(error.tail<3>(), covariance.bottomRightCorner<3, 3>()));
  }
  return least;
}

// Corners look alike from every side, and a gyroscope tells them apart even when it is badly
// timed or mounted: at worst it gives the turn's opposite.
bool MotionPrior::allows(const Pose& pose) const {
  constexpr double kSlackRad = 10 * kRadPerDeg;
  const PoseBelief& predicted = prediction();
  return !inertial || distance(pose, predicted.pose).rad <=
                          kSlackRad + 3 * largest_sigmas(predicted.covariance).rad +
                              2 * distance(predicted.pose, previous).rad;
}

PoseBelief RepeatedStep::guess(const Pose& previous) const {
  return {previous * step_,
          isotropic_covariance(std::sqrt(variances_[0]), std::sqrt(variances_[1]))};
}

void RepeatedStep::learn(const Pose& previous, const Pose& now) {
  constexpr double kLearningRate = 0.2;
  const Spread error = distance(now, previous * step_);
  // One wrong step must not make the guess useless, so an error counts as two deviations at most.
  const Eigen::Array2d seen =
      Eigen::Array2d(error.rad, error.m).square().min(4 * variances_ + 1e-4);
  variances_ += kLearningRate * (seen - variances_);
  step_ = previous.inverse() * now;
}

}  // namespace rvoxel::estimation
