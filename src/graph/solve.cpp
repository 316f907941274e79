// Hands a graph to Ceres. No other file knows of that library.

#include <ceres/cost_function.h>
#include <ceres/loss_function.h>
#include <ceres/manifold.h>
#include <ceres/problem.h>
#include <ceres/solver.h>

#include <exception>
#include <stdexcept>

#include "graph/graph.hpp"

namespace rvoxel::graph {
namespace {

using RowMajorMap =
    Eigen::Map<Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>>;

/// Our factors give their derivatives by a pose's step, and not by its stored numbers. So they fill
/// the first six columns, and the manifold's derivatives only pick those.
class PoseManifold final : public ceres::Manifold {
 public:
  int AmbientSize() const override { return 12; }
  int TangentSize() const override { return 6; }

  bool Plus(const double* x, const double* delta, double* moved) const override {
    store_pose(plus(load_pose(x), Vector6d(delta)), moved);
    return true;
  }
  bool Minus(const double* y, const double* x, double* delta) const override {
    Vector6d::Map(delta) = minus(load_pose(y), load_pose(x));
    return true;
  }
  bool PlusJacobian(const double* /*x*/, double* jacobian) const override {
    RowMajorMap(jacobian, 12, 6).setIdentity();
    return true;
  }
  bool MinusJacobian(const double* /*x*/, double* jacobian) const override {
    RowMajorMap(jacobian, 6, 12).setIdentity();
    return true;
  }
};

class FactorCost final : public ceres::CostFunction {
 public:
  explicit FactorCost(const Factor& factor) : factor_(factor) {
    set_num_residuals(factor.size());
    for (const Variable& variable : factor.variables()) {
      mutable_parameter_block_sizes()->push_back(variable.stored_size());
    }
  }

  bool Evaluate(const double* const* stored, double* residual, double** jacobians) const override {
    const std::vector<Variable>& variables = factor_.variables();
    Eigen::MatrixXd J;
    const Eigen::VectorXd r = factor_.evaluate({variables, {stored, stored + variables.size()}},
                                               jacobians != nullptr ? &J : nullptr);
    Eigen::VectorXd::Map(residual, r.size()) = r;
    for (int i = 0, column = 0; column < J.cols(); column += variables[i++].size) {
      if (jacobians[i] == nullptr) continue;
      RowMajorMap block(jacobians[i], r.size(), variables[i].stored_size());
      block.setZero();
      block.leftCols(variables[i].size) = J.middleCols(column, variables[i].size);
    }
    return r.allFinite() && J.allFinite();
  }

 private:
  const Factor& factor_;
};

/// Ends the solve once the cost hardly falls, or the checkpoint throws.
class Watch final : public ceres::IterationCallback {
 public:
  explicit Watch(const std::function<void()>& checkpoint) : checkpoint_(checkpoint) {}

  ceres::CallbackReturnType operator()(const ceres::IterationSummary& summary) override {
    constexpr double kNegligibleCost = 1e-3;  // That of a step of 0.04 standard deviations.
    try {
      if (checkpoint_) checkpoint_();
    } catch (...) {
      thrown = std::current_exception();  // Ceres is not written to be thrown through.
    }
    const bool is_settled =
        summary.iteration > 0 && std::abs(summary.cost_change) < kNegligibleCost;
    return thrown || is_settled ? ceres::SOLVER_TERMINATE_SUCCESSFULLY : ceres::SOLVER_CONTINUE;
  }

  std::exception_ptr thrown;

 private:
  const std::function<void()>& checkpoint_;
};

}  // namespace

void Graph::solve(int most_iterations, const std::function<void()>& checkpoint) {
  if (!std::isfinite(cost())) throw std::runtime_error("a measurement of the graph is not finite");
  PoseManifold manifold;
  ceres::Problem::Options ownership;
  ownership.manifold_ownership = ceres::DO_NOT_TAKE_OWNERSHIP;
  ceres::Problem problem(ownership);
  for (const Slot& slot : slots_) {
    double* stored = &stored_[slot.stored_start];
    problem.AddParameterBlock(stored, slot.variable.stored_size());
    if (slot.variable.is_pose) problem.SetManifold(stored, &manifold);
    if (slot.is_held) problem.SetParameterBlockConstant(stored);
  }
  for (const auto& factor : factors_) {
    std::vector<double*> blocks;
    for (const Variable& variable : factor->variables()) {
      blocks.push_back(&stored_[slots_[variable.index].stored_start]);
    }
    const double scale = factor->half_weight_sigmas2();
    problem.AddResidualBlock(new FactorCost(*factor),
                             scale > 0 ? new ceres::CauchyLoss(std::sqrt(scale)) : nullptr, blocks);
  }

  Watch watch(checkpoint);
  ceres::Solver::Options options;
  options.linear_solver_type = ceres::SPARSE_NORMAL_CHOLESKY;
  // The other libraries call a BLAS, whose threads and rounding differ from machine to machine.
  if (ceres::IsSparseLinearAlgebraLibraryTypeAvailable(ceres::EIGEN_SPARSE)) {
    options.sparse_linear_algebra_library_type = ceres::EIGEN_SPARSE;
  }
  // The damping is a share of each variable's own weight, and a long path bends far more easily.
  options.initial_trust_region_radius = 1e12;
  options.parameter_tolerance = 0;
  options.max_num_iterations = most_iterations;
  options.logging_type = ceres::SILENT;
  options.callbacks = {&watch};
  ceres::Solver::Summary summary;
  ceres::Solve(options, &problem, &summary);
  if (watch.thrown) std::rethrow_exception(watch.thrown);
  if (!summary.IsSolutionUsable()) {
    throw std::runtime_error("the graph could not be solved: " + summary.message);
  }
}

}  // namespace rvoxel::graph
