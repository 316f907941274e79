#include "refine/adjustment/knots.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace rvoxel::refine {
namespace {

constexpr double kSpacingVoxels = 3;
// Where the odometry passed from trust into doubt or back, as in a doorway, the path may have a
// kink.
constexpr double kSpacingNearDoubtVoxels = 0.15;
constexpr std::size_t kKeyframesNearDoubt = 5;

bool is_near_doubt(std::span<const Keyframe> keyframes, std::size_t k) {
  const auto is_good = [](const Keyframe& keyframe) {
    return keyframe.odometry.tracking == Tracking::kGood;
  };
  const auto first = keyframes.begin() + (k - std::min(k, kKeyframesNearDoubt));
  const auto end = keyframes.begin() + std::min(k + kKeyframesNearDoubt + 1, keyframes.size());
  return std::any_of(first, end, is_good) && !std::all_of(first, end, is_good);
}

}  // namespace

Knots::Knots(std::span<const Keyframe> keyframes, std::span<const Pose> poses,
             std::span<const std::optional<int>> parts)
    : shares_(keyframes.size()) {
  for (std::size_t k = 0; k < parts.size(); ++k) {
    if (!parts[k]) continue;
    const bool is_hinge = is_near_doubt(keyframes, k);
    const double spacing_m =
        (is_hinge ? kSpacingNearDoubtVoxels : kSpacingVoxels) * keyframes[k].odometry.voxel_size_m;
    if (nearest(poses[k].translation(), *parts[k])[0].first < spacing_m * spacing_m) continue;
    knots_.push_back({poses[k].translation(), *parts[k], is_hinge});
  }
  for (std::size_t k = 0; k < parts.size(); ++k) {
    if (!parts[k]) continue;
    const auto [first, second] = nearest(poses[k].translation(), *parts[k]);
    double share = 0;
    if (std::isfinite(second.first)) {
      const Eigen::Vector3d way_m = place_m(second.second) - place_m(first.second);
      share = std::max(
          0.0, way_m.dot(poses[k].translation() - place_m(first.second)) / way_m.squaredNorm());
    }
    shares_[k] = {{{first.second, 1 - share}, {second.second, share}}};
  }
}

std::array<Knots::Near, 2> Knots::nearest(const Eigen::Vector3d& place_m, int part) const {
  const Near none = {std::numeric_limits<double>::infinity(), 0};
  std::array<Near, 2> best = {none, none};
  for (std::size_t i = 0; i < knots_.size(); ++i) {
    if (knots_[i].part != part) continue;
    best[1] = std::min(best[1], {(knots_[i].place_m - place_m).squaredNorm(), i});
    if (best[1] < best[0]) std::swap(best[0], best[1]);
  }
  return best;
}

}  // namespace rvoxel::refine
