#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "core/keyframe.hpp"

namespace rvoxel::refine {

/// Smooth deformations of the map. Knots stand at even distances wherever the sensor has been, and
/// the map round a keyframe moves by a blend of the motions of the two nearest. All laps share the
/// same knots.
class Knots {
 public:
  struct Share {
    std::size_t knot = 0;
    double weight = 0;
  };

  /// Each part has knots of its own, and a keyframe without a part, or beyond `parts`, has none.
  Knots(std::span<const Keyframe> keyframes, std::span<const Pose> poses,
        std::span<const std::optional<int>> parts);

  std::size_t size() const { return knots_.size(); }

  /// A knot's motion is about this point.
  const Eigen::Vector3d& place_m(std::size_t knot) const { return knots_[knot].place_m; }
  /// Whether the path may have a kink at the knot, or else bends only slowly there.
  bool is_hinge(std::size_t knot) const { return knots_[knot].is_hinge; }
  const std::array<Share, 2>& shares(std::size_t keyframe) const { return shares_[keyframe]; }

 private:
  struct Knot {
    Eigen::Vector3d place_m;
    int part;
    bool is_hinge;
  };
  /// A squared distance in m², and a knot.
  using Near = std::pair<double, std::size_t>;

  std::array<Near, 2> nearest(const Eigen::Vector3d& place_m, int part) const;

  std::vector<Knot> knots_;
  std::vector<std::array<Share, 2>> shares_;
};

}  // namespace rvoxel::refine
