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
  /// Saved maps hold these numbers.
  enum class Source {
    kNone = 0,
    kImu = 1,
    kWalls = 2,
    kGroundAndWalls = 3,
    kGround = 4,
    kFrame = 5
  };

  Eigen::Vector3d up = Eigen::Vector3d::UnitZ();  ///< In the graph's frame.
  double sigma_rad = 0;
  Source source = Source::kNone;  ///< With none, `up` is only a guess.
  /// Whether nothing but the sensor's own z axis told up from down.
  bool assumes_upright = false;

  bool is_known() const { return source != Source::kNone; }
};

}  // namespace rvoxel::refine
