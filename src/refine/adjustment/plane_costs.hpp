#pragma once

#include <vector>

#include "core/cell_hash.hpp"
#include "refine/adjustment/knots.hpp"
#include "refine/adjustment/planes.hpp"

namespace rvoxel::refine {

/// The cost of moving one keyframe while the planes stay where they are, to second order.
struct KeyframeCost {
  Matrix6d hessian = Matrix6d::Zero();
  Vector6d gradient = Vector6d::Zero();
};

/// What is saved when the planes follow the motions of two knots: a block of the Schur complement.
struct Saving {
  std::size_t row = 0;  ///< Not the earlier of the two.
  std::size_t column = 0;
  Matrix6d matrix = Matrix6d::Zero();
};

struct Savings : CellHash<Saving> {
  Matrix6d& at(std::size_t row, std::size_t column);
};

/// The squared distances of one region's points from their planes. Motions are about the region's
/// corner until they are added to the whole.
class PlaneCosts {
 public:
  PlaneCosts() = default;
  PlaneCosts(Region region, const Knots& knots, double thickness_voxels);

  void add_to(std::span<const Pose> poses, const Knots& knots, std::span<KeyframeCost> costs,
              Savings& savings) const;

 private:
  void add(const RegionPlane& plane, const Knots& knots);

  Eigen::Vector3d corner_m_ = Eigen::Vector3d::Zero();
  std::vector<std::pair<std::size_t, KeyframeCost>> views_;  ///< With their keyframes.
  Savings savings_;
};

}  // namespace rvoxel::refine
