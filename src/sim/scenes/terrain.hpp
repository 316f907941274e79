#pragma once

#include <cstdint>
#include <vector>

#include "sim/mesh.hpp"

namespace rvoxel::sim {

/// Endless rolling ground, level and at height 0 at the origin.
class Terrain {
 public:
  explicit Terrain(std::uint64_t seed);

  /// The point on the ground above or below a place.
  Eigen::Vector3d point_m(const Eigen::Vector2d& place_m) const;

  /// The frame of a vehicle that stands on the ground.
  Pose resting_pose(const Eigen::Vector2d& place_m, double heading_rad) const;

  /// The ground within `radius_m` of a place, on a grid that is the same for all places.
  void add_to(Mesh& mesh, const Eigen::Vector2d& centre_m, double radius_m) const;

 private:
  struct Wave {
    Eigen::Vector2d number_rad_m;
    double amplitude_m;
  };
  std::vector<Wave> waves_;
};

}  // namespace rvoxel::sim
