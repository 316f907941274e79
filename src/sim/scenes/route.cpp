#include "sim/scenes/route.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace rvoxel::sim {

Route::Route(std::vector<Eigen::Vector2d> controls_m, double spacing_m, int start, bool closed)
    : controls_m_(std::move(controls_m)), spacing_m_(spacing_m), start_(start), closed_(closed) {}

const Eigen::Vector2d& Route::control(int index) const {
  const int count = static_cast<int>(controls_m_.size());
  return controls_m_[closed_ ? (index % count + count) % count : std::clamp(index, 0, count - 1)];
}

Eigen::Vector2d Route::position_m(double distance_m) const {
  const double whole = std::floor(distance_m / spacing_m_);
  const double u = distance_m / spacing_m_ - whole;
  const double v = 1 - u;
  const int i = start_ + static_cast<int>(whole);
  return (v * v * v * control(i - 1) + (4 - 3 * u * u * (2 - u)) * control(i) +
          (4 - 3 * v * v * (2 - v)) * control(i + 1) + u * u * u * control(i + 2)) /
         6;
}

double Route::heading_rad(double distance_m, double behind_m, double ahead_m) const {
  const Eigen::Vector2d chord =
      position_m(distance_m + ahead_m) - position_m(distance_m - behind_m);
  return std::atan2(chord.y(), chord.x());
}

Eigen::Vector2d Route::beside_m(double distance_m, double left_m) const {
  const double heading = heading_rad(distance_m);
  return position_m(distance_m) + left_m * Eigen::Vector2d(-std::sin(heading), std::cos(heading));
}

double Route::clearance_m(const Eigen::Vector2d& point_m, double from_m, double to_m) const {
  double nearest_m = std::numeric_limits<double>::infinity();
  for (int metre = 0; metre <= to_m - from_m; ++metre) {
    nearest_m = std::min(nearest_m, (position_m(from_m + metre) - point_m).norm());
  }
  return nearest_m;
}

}  // namespace rvoxel::sim
