#pragma once

#include "sim/mesh.hpp"
#include "sim/random.hpp"

// The things that stand outdoors. Each is placed by a point or a frame on the ground, and reaches
// below it so that no slope leaves a gap.

namespace rvoxel::sim {

/// A house centred on the frame. Its ledges, piers and balconies stand a little off the walls: the
/// outliers that tilt a plain plane fit.
void add_building(Mesh& mesh, const Pose& T_world_site, const Eigen::Vector2d& half_size_m,
                  Random& random);

/// A trunk under a crown of loose leaves, which fits no plane.
void add_tree(Mesh& mesh, const Eigen::Vector3d& foot_m, Random& random);

void add_bush(Mesh& mesh, const Eigen::Vector3d& foot_m, Random& random);

/// A pole with a sign.
void add_pole(Mesh& mesh, const Eigen::Vector3d& foot_m, Random& random);

/// A car or a van, facing along x.
void add_car(Mesh& mesh, const Pose& T_world_car, Random& random);

void add_bench(Mesh& mesh, const Pose& T_world_bench);

}  // namespace rvoxel::sim
