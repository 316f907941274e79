#include "places/free_space.hpp"

#include <algorithm>
#include <cmath>

namespace rvoxel::places {
namespace {

/// What a ray crosses on its way, if anything. It ignores what is near its ends or only grazed.
const Surfel* crossed_by(const Eigen::Vector3f& from_m, const Eigen::Vector3f& to_m,
                         SurfelGrid& map) {
  constexpr int kFreeCellsAtEnds = 2;
  constexpr float kNearCells = 0.4F;
  constexpr float kLeastIncidence = 0.3F;
  const float cell_m = map.cell_m();
  const float length_m = (to_m - from_m).norm();
  const Eigen::Vector3f along = (to_m - from_m) / length_m;
  const auto cells = static_cast<int>(length_m / cell_m);
  for (int step = kFreeCellsAtEnds; step <= cells - kFreeCellsAtEnds; ++step) {
    const Surfel* surfel = map.at(from_m + static_cast<float>(step) * cell_m * along);
    if (surfel == nullptr || surfel->shape == Shape::kUnknown) continue;
    if (surfel->shape == Shape::kPlane && std::abs(surfel->normal.dot(along)) < kLeastIncidence) {
      continue;
    }
    if ((surfel->centre_m - from_m).cross(along).norm() < kNearCells * cell_m) return surfel;
  }
  return nullptr;
}

}  // namespace

double pierced_share(std::span<const Surfel> piece, SurfelGrid& map, const Pose& T_map_piece) {
  const auto is_plane = [](const Surfel* surfel) {
    return surfel != nullptr && surfel->shape == Shape::kPlane;
  };
  const Eigen::Isometry3f pose = T_map_piece.cast<float>();
  int pierced = 0;
  int met = 0;
  for (const Surfel& surfel : piece) {
    const Surfel* crossed = crossed_by(pose * surfel.viewpoint_m, pose * surfel.centre_m, map);
    pierced += is_plane(crossed) ? 1 : 0;
    met += is_plane(crossed) || is_plane(map.nearest(pose * surfel.centre_m)) ? 1 : 0;
  }
  return pierced / std::max(1.0, static_cast<double>(met));
}

}  // namespace rvoxel::places
