#include <Eigen/SparseCholesky>
#include <algorithm>

#include "graph/graph.hpp"

namespace rvoxel::graph {

// Takahashi's recursion gives those entries of the inverse at which the Cholesky factor has one.
// That takes about as long as the factorisation, where solving for each column, as Ceres does,
// takes time in the square of a path's length.
//
// With H = L D Lᵀ, the inverse Z satisfies Z L = L⁻ᵀ D⁻¹, which is upper triangular. So each column
// of Z follows from those after it.
std::vector<Eigen::MatrixXd> Graph::covariances() const {
  const Eigen::SparseMatrix<double> H = linearise().H;
  using Entries = Eigen::SparseMatrix<double>::InnerIterator;
  const Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> factors(H);
  const Eigen::VectorXi order = factors.permutationP().indices();
  Eigen::SparseMatrix<double> below = factors.matrixL().nestedExpression();
  Eigen::VectorXd diagonal = factors.vectorD().cwiseInverse();
  Eigen::VectorXd l = Eigen::VectorXd::Zero(H.rows());  // The column in hand, of L and of Z.
  Eigen::VectorXd z = l;
  for (Eigen::Index j = H.cols() - 1; j >= 0; --j) {
    for (Entries k(below, j); k; ++k) {
      l[k.row()] = k.value();
      z[k.row()] = -diagonal[k.row()] * k.value();
    }
    for (Entries k(below, j); k; ++k) {
      for (Entries i(below, k.row()); i; ++i) {
        z[i.row()] -= i.value() * k.value();
        z[k.row()] -= i.value() * l[i.row()];
      }
    }
    for (Entries k(below, j); k; ++k) {
      diagonal[j] -= k.value() * z[k.row()];
      k.valueRef() = z[k.row()];
      l[k.row()] = 0;
    }
  }
  std::vector<Eigen::MatrixXd> all;
  all.reserve(slots_.size());
  for (const Slot& slot : slots_) {
    const auto entry = [&](Eigen::Index a, Eigen::Index b) {
      const auto [column, row] =
          std::minmax(order[slot.step_start + a], order[slot.step_start + b]);
      return row == column ? diagonal[row] : below.coeff(row, column);
    };
    all.emplace_back(Eigen::MatrixXd::NullaryExpr(slot.variable.size, slot.variable.size, entry));
    if (slot.is_held) all.back().setZero();
  }
  return all;
}

}  // namespace rvoxel::graph
