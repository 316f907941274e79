#pragma once

#include <vector>

#include "graph/graph.hpp"

namespace rvoxel::gnss {

/// The graph as the scans left it. It tells whether later factors have torn it, and can undo that.
class Strain {
 public:
  /// The factors that the graph has now must stay in it.
  explicit Strain(graph::Graph& graph);

  /// Whether a step or a closure was moved by more than the scans allow, and enough to show.
  bool is_torn() const;

  /// Puts back the variables that it had then.
  void undo() const { graph_->restore(snapshot_); }

 private:
  struct Edge {
    const graph::Factor* factor = nullptr;
    Eigen::VectorXd residual;
    Pose T_from_to;
  };

  graph::Graph* graph_;
  std::vector<Edge> edges_;
  std::vector<double> snapshot_;
};

}  // namespace rvoxel::gnss
