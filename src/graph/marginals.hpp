#pragma once

#include <Eigen/SparseCore>

namespace rvoxel::graph {

/// Those entries of a sparse matrix's inverse at which its Cholesky factor has one, by Takahashi's
/// recursion. That takes about as long as the factorisation, where solving for each column, as
/// Ceres does, takes time in the square of a path's length.
class Marginals {
 public:
  /// `H` is positive definite, and has the part on and below its diagonal.
  explicit Marginals(const Eigen::SparseMatrix<double>& H);

  /// A block on the inverse's diagonal. `H` must store that block whole.
  Eigen::MatrixXd block(int start, int size) const;

 private:
  Eigen::VectorXi order_;  ///< The place of each row in the factor.
  Eigen::SparseMatrix<double> below_;
  Eigen::VectorXd diagonal_;
};

}  // namespace rvoxel::graph
