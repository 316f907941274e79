#pragma once

#include <array>
#include <cstdint>
#include <rvoxel/core/options.hpp>
#include <vector>

#include "map/memory.hpp"
#include "map/phase_timer.hpp"
#include "map/plane_table.hpp"
#include "map/point_store.hpp"
#include "map/ransac.hpp"
#include "map/viewpoint.hpp"

namespace rvoxel::map {

/// One thread's settings and buffers for updating root voxels. No result depends on what an earlier
/// voxel left here.
struct Workspace {
  Workspace(const MapOptions& map_options, const Viewpoints& all_viewpoints)
      : options(map_options), viewpoints(all_viewpoints), coder(options.voxel_size_m.value()) {}

  const MapOptions& options;
  const Viewpoints& viewpoints;
  PointCode coder;
  PhaseTimer timer;

  // Set for each voxel.
  std::array<double, 3> voxel_centre_m = {};
  SplitMix random{0};

  /// A leaf in which a point has come to wait.
  struct TouchedLeaf {
    std::size_t node;
    int level;
    std::uint64_t point;
  };
  std::vector<TouchedLeaf> touched_leaves;
  std::vector<std::vector<VoxelPoint>> joined{PlaneTable::kMaxPlanes};  ///< By plane.
  std::vector<VoxelPoint> points;
  std::vector<VoxelPoint> spare;
  std::vector<std::uint8_t> octants;
};

}  // namespace rvoxel::map
