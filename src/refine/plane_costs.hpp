#pragma once

#include <vector>

#include "core/cell_hash.hpp"
#include "refine/knots.hpp"
#include "refine/planes.hpp"

namespace rvoxel::refine {

/// The squared distances of one window's points from their planes, to second order in the motions
/// of the scans. Motions are about the window's corner until they are added to a system.
class PlaneCosts {
 public:
  PlaneCosts() = default;
  PlaneCosts(Window window, const Knots& knots, double thickness_m);

  /// Adds the cost of moving each scan while the planes stay where they are.
  void add_to_scans(BlockSystem& system, std::span<const Pose> poses) const;

  /// Takes off what is saved when the planes follow the knots' motions: the Schur complement.
  void add_to_knots(BlockSystem& system, const Knots& knots, std::span<const Pose> poses) const;

 private:
  struct View {
    std::size_t scan = 0;
    std::array<Knots::Share, 2> shares = {};
    Matrix6d hessian = Matrix6d::Zero();
    Vector6d gradient = Vector6d::Zero();
  };

  void add(const WindowPlane& plane);
  Matrix6d& saving(std::size_t a, std::size_t b);

  Eigen::Vector3d corner_m_ = Eigen::Vector3d::Zero();
  std::vector<View> views_;
  CellHash<std::uint32_t> saving_numbers_;  ///< By pair of knots; from 1, into `savings_`.
  std::vector<std::pair<std::array<std::size_t, 2>, Matrix6d>> savings_;
};

}  // namespace rvoxel::refine
