#include "gnss/strain.hpp"

#include <algorithm>

namespace rvoxel::gnss {

Strain::Strain(graph::Graph& graph) : graph_(&graph) {
  for (const graph::Factor* factor : graph.factors()) {
    const graph::Values values = graph.values_of(*factor);
    const std::vector<graph::Variable>& variables = factor->variables();
    for (std::size_t i = 0; i < variables.size(); ++i) {
      if (variables[i].is_pose) {
        poses_.try_emplace(variables[i].index, variables[i], values.pose(i));
      } else {
        vectors_.try_emplace(variables[i].index, variables[i], values.vector(i));
      }
    }
    if (variables.size() == 2 && variables[0].is_pose && variables[1].is_pose) {
      ties_.push_back({factor, graph.residual(*factor), values.pose(0).inverse() * values.pose(1)});
    }
  }
}

bool Strain::is_torn() const {
  constexpr double kMostSigmas = 3;
  // A map shows that two scans have moved by this much against each other, at a typical range.
  constexpr double kVisibleM = 0.03;
  constexpr double kRangeM = 20;
  return std::ranges::any_of(ties_, [&](const Tie& tie) {
    const graph::Values values = graph_->values_of(*tie.factor);
    const Vector6d change = minus(values.pose(0).inverse() * values.pose(1), tie.T_from_to);
    return kRangeM * change.head<3>().norm() + change.tail<3>().norm() > kVisibleM &&
           (graph_->residual(*tie.factor) - tie.residual).norm() > kMostSigmas;
  });
}

void Strain::undo() const {
  Eigen::VectorXd step = Eigen::VectorXd::Zero(graph_->step_size());
  for (const auto& [index, entry] : poses_) {
    step.segment<6>(graph_->place_in_step(entry.first)) =
        minus(entry.second, graph_->pose({entry.first}));
  }
  for (const auto& [index, entry] : vectors_) {
    step.segment(graph_->place_in_step(entry.first), entry.first.size) =
        entry.second - graph_->vector({entry.first});
  }
  graph_->move(step);
}

}  // namespace rvoxel::gnss
