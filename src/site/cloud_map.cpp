#include "site/cloud_map.hpp"

#include <cmath>

#include "refine/vertical.hpp"

namespace rvoxel::site {
namespace {

constexpr double kCubeM = 8;
constexpr double kCellM = 0.125;  // Half a surfel of an indoor map.

/// The cloud's z axis is taken to be about vertical, be it up or down.
refine::Vertical vertical_of_cubes(const refine::SiteMap& map) {
  constexpr std::size_t kMostCubes = 300;
  constexpr double kVoxelM = 3;
  std::vector<places::Surfel> surfels;
  for (std::size_t k = 0; k < map.keyframes.size(); k += map.keyframes.size() / kMostCubes + 1) {
    const places::View view = {&map.keyframes[k].points};
    std::ranges::copy(places::local_map({&view, 1}, kVoxelM).sample(refine::kPlaceSurfels),
                      std::back_inserter(surfels));
  }
  // That serves the search, and is not for anyone to build on.
  return {.up = refine::vertical_of(surfels, Eigen::Vector3d::UnitZ()).up, .assumes_upright = true};
}

}  // namespace

void CloudMapBuilder::add(std::span<const Eigen::Vector3d> points_m) {
  constexpr double kFarthestM = 1e8;  // Beyond the Earth, so a mark for a missing point.
  auto cube = cubes_.end();
  for (const Eigen::Vector3d& p_m : points_m) {
    if (!(p_m.cwiseAbs().maxCoeff() < kFarthestM)) continue;
    const Eigen::Vector3d middle_m = kCubeM * ((p_m / kCubeM).array().floor() + 0.5);
    const std::array key = {middle_m.x(), middle_m.y(), middle_m.z()};
    if (cube == cubes_.end() || cube->first != key) cube = cubes_.try_emplace(key).first;
    const Eigen::Vector3d offset_m = p_m - middle_m;
    const Eigen::Array3i cell = ((offset_m.array() + kCubeM / 2) / kCellM).cast<int>();
    Centroid& centroid = cube->second[cell_key(cell.x(), cell.y(), cell.z())];
    centroid.from_middle_m += (offset_m.cast<float>() - centroid.from_middle_m) / ++centroid.points;
  }
}

refine::SiteMap CloudMapBuilder::finish() && {
  refine::SiteMap map;
  map.is_cloud = true;
  if (cubes_.empty()) return map;
  // A stray point at the origin must not draw the graph's frame away from the rest.
  const auto fullest =
      std::ranges::max_element(cubes_, {}, [](const auto& cube) { return cube.second.size(); });
  const Eigen::Vector3d origin_m(fullest->first.data());
  map.frame.T_world_graph.translation() = origin_m;
  for (auto cube = cubes_.begin(); cube != cubes_.end(); cube = cubes_.erase(cube)) {
    std::vector<TimedPoint> points;
    points.reserve(cube->second.size());
    for (const auto& [key, centroid] : cube->second.entries()) {
      points.push_back({centroid.from_middle_m});
    }
    map.keyframes.emplace_back().points = PackedCloud(points);
    map.poses.emplace_back(Eigen::Translation3d(Eigen::Vector3d(cube->first.data()) - origin_m));
  }
  map.vertical = vertical_of_cubes(map);
  return map;
}

}  // namespace rvoxel::site
