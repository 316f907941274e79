#pragma once

#include <optional>
#include <vector>

#include "graph/graph.hpp"
#include "refine/consensus.hpp"
#include "refine/journey.hpp"
#include "refine/localise.hpp"

namespace rvoxel::refine {

/// The graph of a recording, and of the saved map that it was found in. The map's keyframes are
/// numbered after the recording's.
struct PoseGraph {
  graph::Graph graph;  ///< Its frame is that of the map's graph, or else the first scan's.
  std::vector<graph::PoseVariable> variables;
  std::optional<graph::VectorVariable> gravity_m_s2;

  std::vector<Pose> poses() const { return graph.poses(variables); }

  /// Of the IMU.
  std::optional<Vertical> vertical() const;
};

/// A saved map, and where a recording lies in it.
struct FoundMap {
  SiteMap map;
  Localisation found;
  bool may_move = false;
};

/// Solves the path with its closures, its IMU and its ties to a map, if it has one. Closures that
/// stay far off become contradicted ones, and such ties are dropped.
PoseGraph solve_graph(const Journey& journey, const Path& path, Consensus& closures,
                      std::optional<FoundMap>& site, const Checkpoint& checkpoint);

}  // namespace rvoxel::refine
