#include "graph/factor.hpp"

#include <utility>

namespace rvoxel::graph {

Pose load_pose(const double* stored) {
  Pose pose = Pose::Identity();
  pose.affine() = Eigen::Map<const Eigen::Matrix<double, 3, 4>>(stored);
  return pose;
}

void store_pose(const Pose& pose, double* stored) {
  Eigen::Matrix<double, 3, 4>::Map(stored) = pose.affine();
}

void take_step(const Variable& variable, const double* stored, const double* step, double* moved) {
  if (variable.is_pose) return store_pose(plus(load_pose(stored), Vector6d(step)), moved);
  for (int i = 0; i < variable.size; ++i) moved[i] = stored[i] + step[i];
}

Factor::Factor(std::vector<Variable> variables, int size, double half_weight_sigmas2)
    : variables_(std::move(variables)), size_(size), half_weight_sigmas2_(half_weight_sigmas2) {}

Eigen::MatrixXd Factor::differences(const Values& values) const {
  constexpr double kNudge = 1e-7;
  const Eigen::VectorXd here = evaluate(values, nullptr);
  int columns = 0;
  for (const Variable& variable : variables_) columns += variable.size;
  Eigen::MatrixXd jacobian(size_, columns);
  // From the last column back, as what a factor keeps from `here` mostly depends on the first.
  for (std::size_t place = variables_.size(); place-- > 0;) {
    const Variable& variable = variables_[place];
    std::vector<double> moved(variable.stored_size());
    Values near = values;
    near.stored[place] = moved.data();
    for (int k = variable.size; k-- > 0;) {
      const Eigen::VectorXd step = kNudge * Eigen::VectorXd::Unit(variable.size, k);
      take_step(variable, values.stored[place], step.data(), moved.data());
      jacobian.col(--columns) = (evaluate(near, nullptr) - here) / kNudge;
    }
  }
  return jacobian;
}

Eigen::VectorXd NumericFactor::evaluate(const Values& values, Eigen::MatrixXd* jacobian) const {
  Eigen::VectorXd here = residual(values);
  if (jacobian != nullptr) *jacobian = differences(values);
  return here;
}

}  // namespace rvoxel::graph
