#pragma once

#include <Eigen/Core>
#include <vector>

namespace rvoxel::sim {

/// A way over the ground: a uniform cubic B-spline, so that its curvature is continuous. Its
/// parameter is the distance along the control points, which the curve shortens in corners.
class Route {
 public:
  /// Distance 0 is at control point `start`. A closed route repeats; an open one stays at its ends.
  Route(std::vector<Eigen::Vector2d> controls_m, double spacing_m, int start, bool closed);

  Eigen::Vector2d position_m(double distance_m) const;

  /// The direction of the chord from `behind_m` before to `ahead_m` after a place.
  double heading_rad(double distance_m, double behind_m = 1, double ahead_m = 1) const;

  /// The point `left_m` to the left of a place.
  Eigen::Vector2d beside_m(double distance_m, double left_m) const;

  /// How far a point is from the part of the route between two distances.
  double clearance_m(const Eigen::Vector2d& point_m, double from_m, double to_m) const;

  /// Of one lap.
  double length_m() const { return spacing_m_ * static_cast<double>(controls_m_.size()); }

 private:
  const Eigen::Vector2d& control(int index) const;

  std::vector<Eigen::Vector2d> controls_m_;
  double spacing_m_;
  int start_;
  bool closed_;
};

}  // namespace rvoxel::sim
