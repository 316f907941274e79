#include "refine/local_map.hpp"

#include <algorithm>
#include <limits>

#include "preprocess/scale.hpp"
#include "refine/path.hpp"
#include "refine/point_sums.hpp"

namespace rvoxel::refine {
namespace {

CellKey key_at(const Eigen::Vector3i& index) {
  return cell_key(index.x(), index.y(), index.z());
}

std::vector<Eigen::Vector3f> gather_points(std::span<const KeptScan> scans,
                                           std::span<const Pose> poses,
                                           std::span<const std::size_t> members,
                                           const Pose& T_map_world, double voxel_size_m) {
  // Further out the points are too sparse for normals.
  constexpr double kFarthestVoxels = 12;
  const double farthest_m = kFarthestVoxels * voxel_size_m;
  std::vector<Eigen::Vector3f> points_m;
  for (const std::size_t member : members) {
    const Pose T_map_lidar = T_map_world * poses[member];
    const PackedCloud& cloud = scans[member].points;
    for (std::size_t i = 0; i < cloud.size(); ++i) {
      const Eigen::Vector3d p_m = cloud[i];
      if (p_m.squaredNorm() > farthest_m * farthest_m) continue;
      points_m.emplace_back((T_map_lidar * p_m).cast<float>());
    }
  }
  return points_m;
}

}  // namespace

SurfelGrid::SurfelGrid(std::span<const Eigen::Vector3f> points_m, double cell_m)
    : cell_m_(static_cast<float>(cell_m)) {
  for (const Eigen::Vector3f& point_m : points_m) {
    std::uint32_t& number = numbers_[key_at(index_of(point_m))];
    if (number == 0) {
      cells_.emplace_back();
      number = static_cast<std::uint32_t>(cells_.size());
    }
    Cell& cell = cells_[number - 1];
    cell.surfel.centre_m += point_m;
    ++cell.points;
  }
  for (Cell& cell : cells_) cell.surfel.centre_m /= cell.points;
}

Eigen::Vector3i SurfelGrid::index_of(const Eigen::Vector3f& point_m, float shift_cells) const {
  const auto index = [&](float coordinate_m) {
    const float cells = std::clamp(coordinate_m / cell_m_ + shift_cells, -1e6F, 1e6F);
    const int whole = static_cast<int>(cells);
    return whole - static_cast<int>(cells < static_cast<float>(whole));
  };
  return {index(point_m.x()), index(point_m.y()), index(point_m.z())};
}

const Surfel& SurfelGrid::operator[](std::size_t index) {
  constexpr double kFewestNeighbours = 5;
  constexpr double kFlatVarianceRatio = 0.3;
  Cell& cell = cells_[index];
  if (cell.is_fitted) return cell.surfel;
  cell.is_fitted = true;
  const Eigen::Vector3i corner = index_of(cell.surfel.centre_m, -1);
  PointSums sums;
  for (int i = 0; i < 27; ++i) {
    const std::uint32_t number =
        numbers_.find(key_at(corner + Eigen::Vector3i(i % 3, i / 3 % 3, i / 9)));
    if (number == 0) continue;
    sums.add((cells_[number - 1].surfel.centre_m - cell.surfel.centre_m).cast<double>());
  }
  if (sums.count < kFewestNeighbours) return cell.surfel;
  const PlaneFit plane = sums.fit();
  if (plane.variances_m2[0] < kFlatVarianceRatio * plane.variances_m2[1]) {
    cell.surfel.normal = plane.normal().cast<float>();
  }
  return cell.surfel;
}

std::vector<Eigen::Vector3f> SurfelGrid::centres_m() const {
  std::vector<Eigen::Vector3f> centres;
  centres.reserve(cells_.size());
  for (const Cell& cell : cells_) centres.push_back(cell.surfel.centre_m);
  return centres;
}

const Surfel* SurfelGrid::nearest(const Eigen::Vector3f& point_m) {
  const Eigen::Vector3i corner = index_of(point_m, -0.5F);
  std::uint32_t best = 0;
  float best_m2 = std::numeric_limits<float>::infinity();
  for (int i = 0; i < 8; ++i) {
    const std::uint32_t number =
        numbers_.find(key_at(corner + Eigen::Vector3i(i % 2, i / 2 % 2, i / 4)));
    if (number == 0) continue;
    const float distance_m2 = (cells_[number - 1].surfel.centre_m - point_m).squaredNorm();
    if (distance_m2 >= best_m2) continue;
    best = number;
    best_m2 = distance_m2;
  }
  return best == 0 ? nullptr : &(*this)[best - 1];
}

std::vector<Surfel> SurfelGrid::sample(std::size_t count) {
  std::vector<Surfel> surfels;
  for (std::size_t i = 0; i < size(); i += size() / count + 1) {
    if (const Surfel& surfel = (*this)[i]; !surfel.normal.isZero()) surfels.push_back(surfel);
  }
  return surfels;
}

LocalMap::LocalMap(std::span<const KeptScan> scans, std::span<const Pose> poses,
                   std::span<const std::size_t> members, const Pose& T_world_map,
                   double voxel_size_m)
    : fine(gather_points(scans, poses, members, T_world_map.inverse(), voxel_size_m),
           voxel_size_m / preprocess::kLeavesPerVoxel),
      coarse(fine.centres_m(), voxel_size_m / 2) {}

std::vector<std::size_t> map_members(std::span<const KeptScan> scans, std::size_t begin,
                                     std::size_t end) {
  // Scans from nearly the same pose add little, and a long stop would make the map slow to build.
  constexpr double kNewViewVoxels = 0.15;
  constexpr double kNewViewRad = 15 * kRadPerDeg;
  constexpr std::size_t kMostMembers = 100;
  std::vector<std::size_t> views;
  for (std::size_t i = begin; i < end; ++i) {
    if (!scans[i].can_map()) continue;
    const ScanResult& scan = scans[i].odometry;
    if (!views.empty() && Slack{kNewViewRad, kNewViewVoxels * scan.voxel_size_m}.admits(
                              scan.T_world_lidar, scans[views.back()].odometry.T_world_lidar)) {
      continue;
    }
    views.push_back(i);
  }
  std::vector<std::size_t> members;
  for (std::size_t i = 0; i < views.size(); i += views.size() / kMostMembers + 1) {
    members.push_back(views[i]);
  }
  return members;
}

}  // namespace rvoxel::refine
