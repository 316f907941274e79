#include "refine/site_map.hpp"

#include <algorithm>

namespace rvoxel::refine {

std::vector<std::size_t> distinct_views(const SiteMap& map) {
  constexpr double kLeastChangeVoxels = 0.3;
  std::vector<std::size_t> views;
  // One scan has too few points for the shapes of its surfaces, so a small map keeps more.
  for (const double least : {kLeastChangeVoxels, kLeastChangeVoxels / 4, 0.0}) {
    if (views.size() >= kMostViews) break;
    views.clear();
    for (std::size_t k = 0; k < map.keyframes.size(); ++k) {
      if (map.keyframes[k].points.empty()) continue;
      const bool is_new = map.is_cloud || views.empty() ||
                          change_of_view(map.poses[views.back()].inverse() * map.poses[k],
                                         map.keyframes[k].odometry.voxel_size_m) >= least;
      if (is_new) views.push_back(k);
    }
  }
  return views;
}

std::vector<std::size_t> keyframes_near(const SiteMap& map, std::span<const std::size_t> among,
                                        const Eigen::Vector3d& position_m, double voxel_size_m) {
  // A cube holds only itself, where a scan holds all that is in sight.
  const double radius_m =
      voxel_size_m * (map.is_cloud ? places::kReachVoxels + kNearVoxels / 2 : kNearVoxels);
  const auto distance_m = [&](std::size_t k) {
    return (map.poses[k].translation() - position_m).norm();
  };
  std::vector<std::size_t> near;
  std::ranges::copy_if(among, std::back_inserter(near),
                       [&](std::size_t k) { return distance_m(k) < radius_m; });
  std::ranges::stable_sort(near, {}, distance_m);
  return near;
}

std::map<std::size_t, double> views_beside(const SiteMap& map, std::span<const Place> stretches,
                                           std::span<const Keyframe> keyframes,
                                           std::span<const Pose> poses) {
  const std::vector<std::size_t> views = distinct_views(map);
  std::map<std::size_t, double> distances_m;
  std::map<std::size_t, double> voxels_m;
  for (const Place& place : stretches) {
    const Eigen::Vector3d position_m = poses[place.anchor()].translation();
    const double voxel_m = keyframes[place.anchor()].odometry.voxel_size_m;
    for (const std::size_t k : keyframes_near(map, views, position_m, voxel_m)) {
      const double distance_m = (map.poses[k].translation() - position_m).norm();
      double& least_m = distances_m.try_emplace(k, distance_m).first->second;
      least_m = std::min(least_m, distance_m);
      if (least_m == distance_m) voxels_m[k] = voxel_m;
    }
  }
  return voxels_m;
}

}  // namespace rvoxel::refine
