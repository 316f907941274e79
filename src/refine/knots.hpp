#pragma once

#include <array>
#include <span>
#include <vector>

#include "refine/block_system.hpp"
#include "refine/path.hpp"

namespace rvoxel::refine {

/// Smooth changes of the path. Some scans are knots, and each other scan moves by a blend of the
/// motions of the two knots round it. A last knot stands for the pose graph's last unknown.
class Knots {
 public:
  struct Share {
    std::size_t knot;
    double weight;
  };

  /// Each of the `stretches` begins with a knot, and each unbroken piece of the path ends with one.
  Knots(const Path& path, std::span<const Stretch> stretches);

  std::size_t size() const { return scans_.size(); }
  std::size_t scan_of(std::size_t knot) const { return scans_[knot]; }
  const std::array<Share, 2>& shares(std::size_t scan) const { return shares_[scan]; }

  /// The equations of the scans, for the case that they move only as the knots let them.
  BlockSystem reduce(const BlockSystem& system, std::span<const Pose> poses) const;

  /// The scans' motions that follow from those of the knots.
  std::vector<Vector6d> spread(std::span<const Vector6d> motions,
                               std::span<const Pose> poses) const;

 private:
  Matrix6d blend(std::size_t scan, const Share& share, std::span<const Pose> poses) const;

  std::vector<std::size_t> scans_;
  std::vector<std::array<Share, 2>> shares_;
};

}  // namespace rvoxel::refine
