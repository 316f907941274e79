#pragma once

#include <map>
#include <utility>
#include <vector>

#include "core/pose_belief.hpp"

namespace rvoxel::refine {

/// The normal equations H x = -g of a least-squares problem whose unknowns come in sixes.
class BlockSystem {
 public:
  using Blocks = std::map<std::pair<std::size_t, std::size_t>, Matrix6d>;

  explicit BlockSystem(std::size_t size) : gradient_(size, Vector6d::Zero()) {}

  /// Adds `block` to H at (row, column). Off the diagonal, it also adds the mirror image.
  void add_hessian(std::size_t row, std::size_t column, const Matrix6d& block);
  void add_gradient(std::size_t row, const Vector6d& part) { gradient_[row] += part; }

  /// Adds the cost of `residual + J_a x_a + J_b x_b`, for two different unknowns.
  void add_residual(const Vector6d& residual, const Matrix6d& information, std::size_t a,
                    const Matrix6d& J_a, std::size_t b, const Matrix6d& J_b);

  /// Adds the costs of another system with the same unknowns.
  void add(const BlockSystem& other);

  /// Keeps an unknown at zero. This pins a problem that would otherwise be free to move as a whole.
  void hold(std::size_t row);

  /// Throws std::runtime_error if there is no finite solution.
  std::vector<Vector6d> solve() const;

  /// Those on and below the diagonal.
  const Blocks& blocks() const { return blocks_; }
  const std::vector<Vector6d>& gradient() const { return gradient_; }

 private:
  Blocks blocks_;
  std::vector<Vector6d> gradient_;
};

}  // namespace rvoxel::refine
