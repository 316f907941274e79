#pragma once

#include <deque>
#include <optional>
#include <span>
#include <vector>

#include "graph/graph.hpp"
#include "refine/batches.hpp"
#include "refine/frame.hpp"
#include "refine/journey.hpp"

namespace rvoxel::refine {

/// A keyframe of the recording in hand, as a variable of the graph.
struct Node {
  graph::PoseVariable pose;
  std::size_t scan = 0;
  std::optional<int> part;  ///< As in `FinalScan`.
};

/// The graph, solved with its closures and its IMU. Its frame lies near the path, and one pose is
/// held.
struct GraphView {
  graph::Graph& graph;
  std::span<const Node> nodes;        ///< In order. The first scan and the last are among them.
  const std::deque<ScanPose>& scans;  ///< With the odometry's poses.
  std::optional<graph::VectorVariable> gravity_m_s2;  ///< If there is an IMU.
  std::optional<Vertical> vertical;                   ///< If anything shows it.
  std::optional<Frame> map_frame;  ///< Of the saved map that the recording was found in.
  const Checkpoint& checkpoint;
  int main_part = 0;  ///< The one whose ground and walls have shown the vertical.
};

/// A further sensor, which ties the path to a frame of its own.
class Aid {
 public:
  virtual ~Aid() = default;

  /// Comes before the adjustment, which also heeds what is added here. It may solve the graph.
  /// Returns the parts that it has placed in its frame, which then count as one.
  virtual std::vector<int> add_factors(const GraphView& view) = 0;

  /// Comes after the adjustment, while the view's graph lives. The frame of the results, unless it
  /// leaves that as it is.
  virtual std::optional<Frame> frame() = 0;
};

}  // namespace rvoxel::refine
