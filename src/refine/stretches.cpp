#include "refine/stretches.hpp"

#include <algorithm>
#include <cmath>

namespace rvoxel::refine {
namespace {

constexpr double kPlaceVoxels = 6;
constexpr double kEndVoxels = 2;  // What is compared where two stretches meet only at their ends.

// What a closure must reach. A false one is worse than a missed one.
constexpr double kLeastOverlap = 0.15;
constexpr double kLeastLeadSigmas = 7;

void cut_piece(std::span<const Keyframe> keyframes, std::span<const Pose> poses,
               std::span<const std::size_t> piece, std::vector<Place>& all) {
  std::vector<double> along = {0};
  for (std::size_t i = 1; i < piece.size(); ++i) {
    const Eigen::Vector3d step_m =
        poses[piece[i]].translation() - poses[piece[i - 1]].translation();
    along.push_back(along.back() + step_m.norm() / keyframes[piece[i]].odometry.voxel_size_m);
  }
  const auto between = [&](double from, double to) {
    return std::vector(piece.begin() + (std::ranges::lower_bound(along, from) - along.begin()),
                       piece.begin() + (std::ranges::upper_bound(along, to) - along.begin()));
  };
  const auto add = [&](double from, double to, bool is_end) {
    Place place = {between(from, to), between(from - kPlaceVoxels / 2, to + kPlaceVoxels / 2),
                   is_end};
    if (!place.keyframes.empty()) all.push_back(std::move(place));
  };
  const double whole = along.back();
  const auto count = static_cast<int>(std::max(1.0, std::round(whole / kPlaceVoxels)));
  // A piece often meets another, or its own start, with only its first or last few scans.
  const bool has_ends = whole > 2 * kEndVoxels;
  if (has_ends && !all.empty()) add(0, kEndVoxels, true);
  for (int i = 0; i < count; ++i) add(whole * i / count, whole * (i + 1) / count, false);
  if (has_ends) add(whole - kEndVoxels, whole, true);
}

}  // namespace

std::vector<Place> cut_into_places(std::span<const Keyframe> keyframes, const Path& path,
                                   std::vector<std::size_t> mapped) {
  std::ranges::stable_sort(mapped, {}, [&](std::size_t k) { return path.piece_of(k); });
  std::vector<Place> all;
  for (auto begin = mapped.begin(); begin != mapped.end();) {
    const auto end = std::find_if(begin, mapped.end(), [&](std::size_t k) {
      return path.piece_of(k) != path.piece_of(*begin);
    });
    cut_piece(keyframes, path.poses(), {begin, end}, all);
    begin = end;
  }
  return all;
}

std::vector<places::View> views_of(std::span<const Keyframe> keyframes, std::span<const Pose> poses,
                                   std::span<const std::size_t> members, const Pose& T_world_map) {
  std::vector<places::View> views;
  views.reserve(members.size());
  for (const std::size_t k : members)
    views.push_back({&keyframes[k].points, T_world_map.inverse() * poses[k]});
  return views;
}

places::SurfelGrid map_of(std::span<const Keyframe> keyframes, std::span<const Pose> poses,
                          std::span<const std::size_t> members, const Pose& T_world_map,
                          double voxel_size_m) {
  return places::local_map(
      views_of(keyframes, poses, even_sample(members, kMostViews), T_world_map), voxel_size_m);
}

bool is_convincing(const places::PlacementSearch& search) {
  const places::Placement& best = search.best();
  const auto is_rival = [&](const places::Placement& other) {
    return best.lead_over(other) < kLeastLeadSigmas;
  };
  return best.overlap() >= kLeastOverlap && std::ranges::none_of(search.others(), is_rival);
}

// Most of a closure's error is the drift within its two local maps, which is of this size.
Matrix6d closure_covariance(double voxel_size_m) {
  constexpr double kSigmaRad = 0.2 * kRadPerDeg;
  constexpr double kSigmaVoxels = 1.0 / 60;
  return isotropic_covariance(kSigmaRad, kSigmaVoxels * voxel_size_m);
}

double change_of_view(const Pose& step, double voxel_size_m) {
  // A turn by this much changes the view as a step of a root voxel does.
  constexpr double kNewViewRad = 45 * kRadPerDeg;
  const Vector6d way = minus(step, Pose::Identity());
  return std::max(way.head<3>().norm() / kNewViewRad, way.tail<3>().norm() / voxel_size_m);
}

}  // namespace rvoxel::refine
