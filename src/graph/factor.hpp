#pragma once

#include <span>
#include <vector>

#include "core/pose_belief.hpp"

namespace rvoxel::graph {

/// An unknown of a graph. A step of it has `size` numbers: a pose takes them by `plus`, and a
/// vector adds them.
struct Variable {
  int index = 0;
  int size = 0;
  bool is_pose = false;

  /// A pose is stored as the three upper rows of its matrix, column by column.
  int stored_size() const { return is_pose ? 12 : size; }
};
struct PoseVariable : Variable {};
struct VectorVariable : Variable {};

Pose load_pose(const double* stored);
void store_pose(const Pose& pose, double* stored);

/// Moves a stored value by a step. `moved` may be `stored`.
void take_step(const Variable& variable, const double* stored, const double* step, double* moved);

/// The values of one factor's variables, by their place in its list.
struct Values {
  std::span<const Variable> variables;
  std::vector<const double*> stored;

  Pose pose(std::size_t place) const { return load_pose(stored[place]); }
  Eigen::Map<const Eigen::VectorXd> vector(std::size_t place) const {
    return {stored[place], variables[place].size};
  }
};

/// A measurement that ties some variables together.
class Factor {
 public:
  /// With `half_weight_sigmas2`, the factor has Cauchy's loss, and half its weight at that squared
  /// residual.
  Factor(std::vector<Variable> variables, int size, double half_weight_sigmas2 = 0);
  virtual ~Factor() = default;

  /// The residual in standard deviations. If there is a `jacobian`, it gets the derivative by the
  /// steps of all the variables, side by side.
  virtual Eigen::VectorXd evaluate(const Values& values, Eigen::MatrixXd* jacobian) const = 0;

  /// That derivative, by forward differences.
  Eigen::MatrixXd differences(const Values& values) const;

  const std::vector<Variable>& variables() const { return variables_; }
  int size() const { return size_; }
  double half_weight_sigmas2() const { return half_weight_sigmas2_; }

 private:
  std::vector<Variable> variables_;
  int size_;
  double half_weight_sigmas2_;
};

/// A factor whose derivative is taken by differences.
class NumericFactor : public Factor {
 public:
  using Factor::Factor;
  Eigen::VectorXd evaluate(const Values& values, Eigen::MatrixXd* jacobian) const final;

 private:
  virtual Eigen::VectorXd residual(const Values& values) const = 0;
};

}  // namespace rvoxel::graph
