#pragma once

#include <Eigen/Core>

namespace rvoxel {

/// Where a grid of cubic cells lies. A point p is in the cell ⌊rotation · p / edge + shift_cells⌋.
struct GridPlacing {
  Eigen::Matrix3d rotation = Eigen::Matrix3d::Identity();  ///< About z alone.
  Eigen::Vector3d shift_cells = Eigen::Vector3d::Zero();
};

enum class GridOf : bool { kVoxels, kDownsampling };

/// The placing that `map.grid_seed` draws, which for seed 0 is along the axes and through the
/// origin. No grid is tilted: a sensor's heading is arbitrary, but that it stands upright is not.
GridPlacing grid_placing(int seed, GridOf use);

}  // namespace rvoxel
