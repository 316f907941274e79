#include "io/trajectory/rounding.hpp"

#include <cmath>
#include <utility>

namespace rvoxel::io {
namespace {

/// Rounding to this adds about 1 cm to the ATE for each axis.
constexpr double kFinestHarmfulGridM = 0.03;
constexpr double kGridToleranceM = 1e-4;
/// A made-up path may well move by whole metres, but it does so evenly or near its origin.
constexpr int kFewestChangesOfStep = 2;
constexpr double kFewestGridsFromOrigin = 1000;

/// Euclid's algorithm.
double common_divisor_m(double a, double b) {
  while (b > kGridToleranceM) a = std::exchange(b, std::abs(std::remainder(a, b)));
  return a;
}

}  // namespace

void RoundingWatch::add(const Eigen::Vector3d& position_m) {
  const Eigen::Vector3d steps_m = (position_m - last_m_.value_or(position_m)).cwiseAbs();
  last_m_ = position_m;
  for (int i = 0; i < 3; ++i) {
    Axis& axis = axes_.at(i);
    if (axis.grid_m > 0 && axis.grid_m < kFinestHarmfulGridM) continue;
    if (std::abs(steps_m[i] - axis.last_step_m) > kGridToleranceM) ++axis.changes_of_step;
    axis.last_step_m = steps_m[i];
    axis.grid_m = common_divisor_m(steps_m[i], axis.grid_m);
  }
}

std::optional<double> RoundingWatch::grid_m() const {
  std::optional<double> coarsest_m;
  for (int i = 0; i < 3 && last_m_; ++i) {
    const Axis& axis = axes_.at(i);
    if (axis.grid_m >= coarsest_m.value_or(kFinestHarmfulGridM) &&
        axis.changes_of_step >= kFewestChangesOfStep &&
        std::abs((*last_m_)[i]) > kFewestGridsFromOrigin * axis.grid_m) {
      coarsest_m = axis.grid_m;
    }
  }
  return coarsest_m;
}

}  // namespace rvoxel::io
