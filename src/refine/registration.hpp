#pragma once

#include <optional>
#include <span>

#include "refine/local_map.hpp"

namespace rvoxel::refine {

/// Where some surfels lie on a local map, and how well.
struct Registration {
  Pose T_map_source = Pose::Identity();
  /// The share of the surfels that lie on the map, among those that face the direction for which
  /// that share is least. So a common floor, or a corridor's walls, do not make it high.
  double overlap = 0;
  /// The mean squared component of those surfels' normals along their weakest direction.
  double conditioning = 0;
  double residual_rms_m = 0;
  /// The highest overlap that another start reached at a clearly different pose.
  double rival_overlap = 0;

  /// Whether the pose is fixed in every direction, and no other comes near to fitting as well.
  bool is_convincing() const;
};

/// Registers `source` to `map` point to plane from each start, and returns the best.
Registration register_surfels(std::span<const Surfel> source, LocalMap& map,
                              std::span<const Pose> starts);

}  // namespace rvoxel::refine
