#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/keyframe.hpp"
#include "graph/graph.hpp"
#include "refine/adjustment/regions.hpp"
#include "refine/batches.hpp"

namespace rvoxel::refine {

/// Bundle adjustment: moves a graph's poses so that the planes which several keyframes share become
/// thin. The graph's factors hold what the planes leave open. It reorders the keyframes' points.
class Adjustment {
 public:
  static constexpr int kPasses = 3;

  /// Only keyframes of the same part share planes, and those without a part take no part. The
  /// keyframes, the poses and the graph must outlive the adjustment.
  Adjustment(std::span<Keyframe> keyframes, std::vector<std::optional<int>> parts,
             std::span<const graph::PoseVariable> poses, graph::Graph& graph,
             const Held& held = {});

  /// Finds the planes anew, and takes one step. Call it for the passes in order.
  void run_pass(int pass, const Checkpoint& checkpoint);

  /// The planes at the present poses.
  std::vector<MapPlane> planes(const Pose& T_world_graph, const Checkpoint& checkpoint) const;

 private:
  std::span<Keyframe> keyframes_;
  std::vector<std::optional<int>> parts_;
  std::span<const graph::PoseVariable> variables_;
  graph::Graph& graph_;
  Held held_;
  double voxel_m_ = 0;  ///< The largest; zero if no keyframe takes part.
};

}  // namespace rvoxel::refine
