#include "graph/graph.hpp"

#include <algorithm>
#include <cmath>

namespace rvoxel::graph {
namespace {

/// Adds JᵀJ to the entries on and below the diagonal, and Jᵀr to `g`, at the places of J's columns.
void add_squares(const Eigen::MatrixXd& J, const Eigen::VectorXd& r, double weight,
                 std::span<const int> places, std::vector<Eigen::Triplet<double>>& entries,
                 Eigen::VectorXd& g) {
  for (int a = 0; a < J.cols(); ++a) {
    g[places[a]] += weight * J.col(a).dot(r);
    for (int b = 0; b < J.cols(); ++b) {
      if (places[a] < places[b]) continue;
      entries.emplace_back(places[a], places[b], weight * J.col(a).dot(J.col(b)));
    }
  }
}

}  // namespace

Variable Graph::add_variable(int size, bool is_pose) {
  const Variable variable = {static_cast<int>(slots_.size()), size, is_pose};
  slots_.push_back({variable, stored_.size(), step_size_});
  stored_.resize(stored_.size() + variable.stored_size());
  step_size_ += size;
  return variable;
}

PoseVariable Graph::add_pose(const Pose& start) {
  const PoseVariable variable = {add_variable(6, true)};
  set(variable, start);
  return variable;
}

VectorVariable Graph::add_vector(const Eigen::VectorXd& start) {
  const VectorVariable variable = {add_variable(static_cast<int>(start.size()), false)};
  Eigen::VectorXd::Map(&stored_[slots_.back().stored_start], start.size()) = start;
  return variable;
}

std::vector<const Factor*> Graph::factors() const {
  std::vector<const Factor*> all;
  all.reserve(factors_.size());
  for (const auto& factor : factors_) all.push_back(factor.get());
  return all;
}

void Graph::remove(std::vector<const Factor*> factors) {
  std::ranges::sort(factors);
  std::erase_if(factors_, [&](const auto& owned) {
    return std::ranges::binary_search(factors, owned.get());
  });
}

Pose Graph::pose(const PoseVariable& variable) const {
  return load_pose(&stored_[slots_[variable.index].stored_start]);
}

void Graph::set(const PoseVariable& variable, const Pose& pose) {
  store_pose(pose, &stored_[slots_[variable.index].stored_start]);
}

Eigen::VectorXd Graph::vector(const VectorVariable& variable) const {
  return Eigen::VectorXd::Map(&stored_[slots_[variable.index].stored_start], variable.size);
}

Values Graph::values_of(const Factor& factor) const {
  Values values = {factor.variables(), {}};
  for (const Variable& variable : factor.variables()) {
    values.stored.push_back(&stored_[slots_[variable.index].stored_start]);
  }
  return values;
}

Eigen::VectorXd Graph::residual(const Factor& factor) const {
  return factor.evaluate(values_of(factor), nullptr);
}

double Graph::cost() const {
  double sum = 0;
  for (const auto& factor : factors_) {
    const double square = residual(*factor).squaredNorm();
    const double scale = factor->half_weight_sigmas2();
    sum += scale > 0 ? scale * std::log1p(square / scale) : square;
  }
  return sum / 2;
}

NormalEquations Graph::linearise() const {
  // A variable is held by a weight that outweighs all others. The least weight keeps the equations
  // solvable where no factor fixes a direction, and puts each variable's whole block in H.
  constexpr double kHoldingWeight = 1e18;
  constexpr double kLeastWeight = 1e-9;
  std::vector<Eigen::Triplet<double>> entries;
  for (const Slot& slot : slots_) {
    const double weight = slot.is_held ? kHoldingWeight : kLeastWeight;
    for (int row = 0; row < slot.variable.size; ++row) {
      for (int column = 0; column <= row; ++column) {
        entries.emplace_back(slot.step_start + row, slot.step_start + column,
                             row == column ? weight : 0);
      }
    }
  }
  NormalEquations equations = {Eigen::SparseMatrix<double>(step_size_, step_size_),
                               Eigen::VectorXd::Zero(step_size_)};
  Eigen::MatrixXd J;
  std::vector<int> places;
  for (const auto& factor : factors_) {
    const Eigen::VectorXd r = factor->evaluate(values_of(*factor), &J);
    const double scale = factor->half_weight_sigmas2();
    const double weight = scale > 0 ? scale / (scale + r.squaredNorm()) : 1;
    places.clear();
    for (const Variable& variable : factor->variables()) {
      for (int k = 0; k < variable.size; ++k) places.push_back(place_in_step(variable) + k);
    }
    add_squares(J, r, weight, places, entries, equations.g);
  }
  equations.H.setFromTriplets(entries.begin(), entries.end());
  return equations;
}

void Graph::move(const Eigen::VectorXd& step) {
  for (const Slot& slot : slots_) {
    double* stored = &stored_[slot.stored_start];
    if (!slot.is_held) take_step(slot.variable, stored, &step[slot.step_start], stored);
  }
}

std::vector<Pose> Graph::poses(std::span<const PoseVariable> variables) const {
  std::vector<Pose> all;
  all.reserve(variables.size());
  for (const PoseVariable& variable : variables) all.push_back(pose(variable));
  return all;
}

}  // namespace rvoxel::graph
