#pragma once

#include <Eigen/SparseCore>
#include <algorithm>
#include <functional>
#include <memory>
#include <vector>

#include "graph/factor.hpp"

namespace rvoxel::graph {

/// A cost to second order in a step x: gᵀx + xᵀHx / 2.
struct NormalEquations {
  Eigen::SparseMatrix<double> H;  ///< Only the part on and below the diagonal.
  Eigen::VectorXd g;
};

/// A least-squares problem of variables and the factors between them. It works on one thread, so
/// its results do not depend on their number.
class Graph {
 public:
  PoseVariable add_pose(const Pose& start);
  VectorVariable add_vector(const Eigen::VectorXd& start);

  template <class Kind, class... Arguments>
  Kind& add(Arguments&&... arguments) {
    factors_.push_back(std::make_unique<Kind>(std::forward<Arguments>(arguments)...));
    return static_cast<Kind&>(*factors_.back());
  }
  std::vector<const Factor*> factors() const;
  void remove(std::vector<const Factor*> factors);

  /// A held variable keeps its value.
  void hold(const Variable& variable, bool is_held = true) {
    slots_[variable.index].is_held = is_held;
  }

  Pose pose(const PoseVariable& variable) const;
  std::vector<Pose> poses(std::span<const PoseVariable> variables) const;
  Eigen::VectorXd vector(const VectorVariable& variable) const;
  void set(const PoseVariable& variable, const Pose& pose);

  /// The values of all variables so far, which `restore` puts back.
  const std::vector<double>& snapshot() const { return stored_; }
  void restore(std::span<const double> snapshot) { std::ranges::copy(snapshot, stored_.begin()); }

  Values values_of(const Factor& factor) const;
  Eigen::VectorXd residual(const Factor& factor) const;

  /// Half the sum of the squared residuals, after each factor's loss.
  double cost() const;

  /// Lowers the cost by Levenberg and Marquardt's method, in Ceres. `checkpoint` is called before
  /// each iteration, and may throw. Throws std::runtime_error if the cost is not finite.
  void solve(int most_iterations, const std::function<void()>& checkpoint = {});

  /// Each variable's covariance, by its index. That of a held one is zero.
  std::vector<Eigen::MatrixXd> covariances() const;

  // For a solver that adds costs of its own. A step lists the steps of all variables.
  int step_size() const { return step_size_; }
  int place_in_step(const Variable& variable) const { return slots_[variable.index].step_start; }
  NormalEquations linearise() const;
  void move(const Eigen::VectorXd& step);

 private:
  struct Slot {
    Variable variable;
    std::size_t stored_start;
    int step_start;
    bool is_held = false;
  };

  Variable add_variable(int size, bool is_pose);

  std::vector<Slot> slots_;
  std::vector<double> stored_;
  int step_size_ = 0;
  std::vector<std::unique_ptr<Factor>> factors_;
};

}  // namespace rvoxel::graph
