#include "gnss/strain.hpp"

#include <algorithm>

namespace rvoxel::gnss {

Strain::Strain(graph::Graph& graph) : graph_(&graph), snapshot_(graph.snapshot()) {
  for (const graph::Factor* factor : graph.factors()) {
    const graph::Values values = graph.values_of(*factor);
    const std::vector<graph::Variable>& variables = factor->variables();
    if (variables.size() == 2 && variables[0].is_pose && variables[1].is_pose) {
      edges_.push_back(
          {factor, graph.residual(*factor), values.pose(0).inverse() * values.pose(1)});
    }
  }
}

bool Strain::is_torn() const {
  constexpr double kMostSigmas = 3;
  // A map shows that two scans have moved by this much against each other, at a typical range.
  constexpr double kVisibleM = 0.03;
  constexpr double kRangeM = 20;
  return std::ranges::any_of(edges_, [&](const Edge& edge) {
    const graph::Values values = graph_->values_of(*edge.factor);
    const Vector6d change = minus(values.pose(0).inverse() * values.pose(1), edge.T_from_to);
    return kRangeM * change.head<3>().norm() + change.tail<3>().norm() > kVisibleM &&
           (graph_->residual(*edge.factor) - edge.residual).norm() > kMostSigmas;
  });
}

}  // namespace rvoxel::gnss
