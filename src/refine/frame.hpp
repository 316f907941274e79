#pragma once

#include <optional>
#include <rvoxel/core/types.hpp>

#include "support/georeference.hpp"

namespace rvoxel::refine {

/// The frame of a run's results or of a saved map. It may lie millions of metres from the graph's.
struct Frame {
  Pose T_world_graph = Pose::Identity();
  std::optional<GeoOrigin> origin = {};  ///< If the world is east, north and up from there.
};

/// The direction against gravity.
struct Vertical {
  enum class Source { kImu, kWalls, kGroundAndWalls, kGround, kFrame };

  Eigen::Vector3d up = Eigen::Vector3d::UnitZ();  ///< In the graph's frame.
  double sigma_rad = 0;
  Source source = Source::kFrame;
  /// Whether nothing but the sensor's own z axis told up from down.
  bool assumes_upright = false;
};

}  // namespace rvoxel::refine
