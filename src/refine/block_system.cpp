#include "refine/block_system.hpp"

#include <Eigen/SparseCholesky>
#include <stdexcept>

namespace rvoxel::refine {

void BlockSystem::add_hessian(std::size_t row, std::size_t column, const Matrix6d& block) {
  Matrix6d& sum =
      blocks_.try_emplace({std::max(row, column), std::min(row, column)}, Matrix6d::Zero())
          .first->second;
  if (row >= column) {
    sum += block;
  } else {
    sum += block.transpose();
  }
}

void BlockSystem::add_residual(const Vector6d& residual, const Matrix6d& information, std::size_t a,
                               const Matrix6d& J_a, std::size_t b, const Matrix6d& J_b) {
  const Matrix6d weighted_a = J_a.transpose() * information;
  const Matrix6d weighted_b = J_b.transpose() * information;
  add_hessian(a, a, weighted_a * J_a);
  add_hessian(b, b, weighted_b * J_b);
  add_hessian(b, a, weighted_b * J_a);
  add_gradient(a, weighted_a * residual);
  add_gradient(b, weighted_b * residual);
}

void BlockSystem::add(const BlockSystem& other) {
  for (const auto& [place, block] : other.blocks_) add_hessian(place.first, place.second, block);
  for (std::size_t row = 0; row < gradient_.size(); ++row) gradient_[row] += other.gradient_[row];
}

void BlockSystem::hold(std::size_t row) {
  add_hessian(row, row, 1e12 * Matrix6d::Identity());
}

std::vector<Vector6d> BlockSystem::solve() const {
  const auto size = static_cast<Eigen::Index>(6 * gradient_.size());
  std::vector<Eigen::Triplet<double>> entries;
  entries.reserve(36 * blocks_.size());
  for (const auto& [place, block] : blocks_) {
    for (int i = 0; i < 36; ++i) {
      const auto row = static_cast<int>(6 * place.first) + i % 6;
      const auto column = static_cast<int>(6 * place.second) + i / 6;
      if (row >= column) entries.emplace_back(row, column, block(i));
    }
  }
  Eigen::SparseMatrix<double> H(size, size);
  H.setFromTriplets(entries.begin(), entries.end());
  Eigen::VectorXd x(size);
  for (Eigen::Index i = 0; i < size / 6; ++i) x.segment<6>(6 * i) = -gradient_[i];

  const Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> factors(H);
  if (factors.info() == Eigen::Success) x = factors.solve(x).eval();
  if (factors.info() != Eigen::Success || !x.allFinite()) {
    throw std::runtime_error("the equations for the poses have no solution");
  }
  std::vector<Vector6d> solution(gradient_.size());
  for (Eigen::Index i = 0; i < size / 6; ++i) solution[i] = x.segment<6>(6 * i);
  return solution;
}

}  // namespace rvoxel::refine
