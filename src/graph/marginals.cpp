#include "graph/marginals.hpp"

#include <Eigen/SparseCholesky>
#include <algorithm>

namespace rvoxel::graph {

// With H = L D Lᵀ, the inverse Z satisfies Z L = L⁻ᵀ D⁻¹, which is upper triangular. So each column
// of Z follows from those after it.
Marginals::Marginals(const Eigen::SparseMatrix<double>& H) {
  using Entries = Eigen::SparseMatrix<double>::InnerIterator;
  const Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> factors(H);
  order_ = factors.permutationP().indices();
  below_ = factors.matrixL().nestedExpression();
  diagonal_ = factors.vectorD().cwiseInverse();
  Eigen::VectorXd l = Eigen::VectorXd::Zero(H.rows());  // The column in hand, of L and of Z.
  Eigen::VectorXd z = l;
  for (Eigen::Index j = H.cols() - 1; j >= 0; --j) {
    for (Entries k(below_, j); k; ++k) {
      l[k.row()] = k.value();
      z[k.row()] = -diagonal_[k.row()] * k.value();
    }
    for (Entries k(below_, j); k; ++k) {
      for (Entries i(below_, k.row()); i; ++i) {
        z[i.row()] -= i.value() * k.value();
        z[k.row()] -= i.value() * l[i.row()];
      }
    }
    for (Entries k(below_, j); k; ++k) {
      diagonal_[j] -= k.value() * z[k.row()];
      k.valueRef() = z[k.row()];
      l[k.row()] = 0;
    }
  }
}

Eigen::MatrixXd Marginals::block(int start, int size) const {
  return Eigen::MatrixXd::NullaryExpr(size, size, [&](Eigen::Index a, Eigen::Index b) {
    const auto [column, row] = std::minmax(order_[start + a], order_[start + b]);
    return row == column ? diagonal_[row] : below_.coeff(row, column);
  });
}

}  // namespace rvoxel::graph
