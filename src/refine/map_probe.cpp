#include "refine/map_probe.hpp"

#include <algorithm>
#include <utility>

#include "places/free_space.hpp"

namespace rvoxel::refine {

MapProbe::MapProbe(std::span<const Keyframe> keyframes, std::span<const Pose> poses,
                   Eigen::Vector3d up, const SiteMap& map)
    : keyframes_(keyframes),
      poses_(poses),
      up_(std::move(up)),
      map_(map),
      views_(distinct_views(map)) {}

MapProbe::Query MapProbe::query_of(const Place& place) const {
  const double voxel_m = voxel_size_m(place);
  Query query = {&place,
                 voxel_m,
                 map_of(keyframes_, poses_, place.keyframes, poses_[place.anchor()], voxel_m),
                 {}};
  query.surfels = query.grid.sample(kPlaceSurfels);
  query.porosity = places::pierced_share(query.surfels, query.grid, Pose::Identity());
  return query;
}

bool MapProbe::reaches(const places::FloorPlan::Disc& where, double voxel_size_m) const {
  return std::ranges::any_of(views_, [&](std::size_t k) {
    return (map_.poses[k].translation() - where.centre_m).norm() <
           where.radius_m + kNearVoxels * voxel_size_m;
  });
}

std::vector<places::Proposal> MapProbe::proposals(Query& query,
                                                  const places::FloorPlan::Disc& where) {
  const auto [plan, is_new] = plans_.try_emplace(
      query.voxel_size_m, views_of(map_.keyframes, map_.poses, views_, Pose::Identity()),
      map_.vertical.up, query.voxel_size_m);
  return plan->second.proposals(query.grid,
                                poses_[query.place->anchor()].linear().transpose() * up_, where);
}

std::optional<Sighting> MapProbe::sight(const Query& query, const Pose& start,
                                        bool is_rough) const {
  constexpr std::size_t kScanPoints = 200;
  constexpr double kLeastScanShare = 0.15;
  const double voxel_m = query.voxel_size_m;
  const std::vector<std::size_t> near = keyframes_near(map_, views_, start.translation(), voxel_m);
  if (near.empty()) return std::nullopt;
  places::SurfelGrid map =
      map_.is_cloud ? places::local_map(views_of(map_.keyframes, map_.poses, near, start), voxel_m)
                    : map_of(map_.keyframes, map_.poses, near, start, voxel_m);
  if (map_.is_cloud) map.forget_sides();
  const std::array<Pose, 1> here = {Pose::Identity()};
  places::PlacementSearch search(query.surfels, map, {here.data(), is_rough ? 0U : 1U},
                                 {here.data(), is_rough ? 1U : 0U});
  if (is_convincing(search)) search.slide(voxel_m);
  const places::Placement& best = search.best();
  Sighting sighting = {start * best.pose(),
                       best.overlap(),
                       best.residual_rms_m(),
                       places::pierced_share(query.surfels, map, best.pose()) - query.porosity,
                       is_convincing(search),
                       near.front()};
  if (!sighting.is_convincing) return sighting;
  const Pose pose = places::polish(query.surfels, map, best.pose());
  sighting.T_map_place = start * pose;
  const Pose T_map_world = pose * poses_[query.place->anchor()].inverse();
  for (const std::size_t k : query.place->keyframes) {
    const std::vector<places::Surfel> points =
        places::bare_surfels(keyframes_[k].points, voxel_m, kScanPoints);
    if (places::Placement(points, map, T_map_world * poses_[k]).overlap() >= kLeastScanShare) {
      sighting.on_map.push_back(k);
    }
  }
  return sighting;
}

}  // namespace rvoxel::refine
