#include "map/point_matching.hpp"

#include "map/pick_kernels.hpp"

namespace rvoxel::map {
namespace {

// In a fuller voxel some point is always near, wherever the scan is.
constexpr std::size_t kMostPointsOfSparseVoxel = 40;

// In a pick, the stored points of the neighbouring voxel are numbered from here on.
constexpr std::uint32_t kNumbersOfSpot = 64;
static_assert(kMostPointsOfSparseVoxel <= kNumbersOfSpot);

// Two scans never hit the same spots, so a match is off by about the points' spacing. These are
// shares of the voxel's edge.
constexpr float kPointMatchSigma = 1.0F / 15;
constexpr float kPointInlierSigma = 1.0F / 20;

constexpr float kPointGateSigmas = 5;

}  // namespace

PointNoise point_noise(const ResidualNoise& noise, float voxel_size_m) {
  const float sigma_m = kPointMatchSigma * voxel_size_m;
  return {.variance_m2 = sigma_m * sigma_m + noise.slack_m2,
          .bearing_variance_rad2 = noise.bearing_variance_rad2,
          .gate_sigmas = kPointGateSigmas,
          .inlier_sigma_m = kPointInlierSigma * voxel_size_m};
}

Matrix6d information_of(const PointResidualSums& sums) {
  const auto [xx, xy, xz, yy, yz, zz] = sums.spread;
  Eigen::Matrix3d turn;
  turn << yy + zz, -xy, -xz, -xy, xx + zz, -yz, -xz, -yz, xx + yy;
  const Eigen::Matrix3d cross = so3::hat(Eigen::Vector3f::Map(sums.rays.data()).cast<double>());
  Matrix6d information;
  information << turn, cross, -cross, sums.weight * Eigen::Matrix3d::Identity();
  return information;
}

void match_points(std::span<const LoosePoint> points, const PlacedBatch& batch, float voxel_size_m,
                  PointMatches& matches) {
  std::array<PointCandidate, 2 * kBatchSize> candidates;
  std::size_t count = 0;
  for (std::uint32_t k = 0; k < points.size(); ++k) {
    for (std::uint32_t side = 0; side < 2; ++side) {
      const auto& [voxel, local] = points[k].spots[side];
      candidates[count] = {local, &voxel->leaf_points(), k, side * kNumbersOfSpot};
      count += static_cast<std::size_t>(voxel->point_count() <= kMostPointsOfSparseVoxel) &
               static_cast<std::size_t>(!voxel->leaf_points().codes().empty());
    }
  }
  const PointCode coder(voxel_size_m);
  Picks picks;
  pick_points({candidates.data(), count}, coder, picks);

  count = 0;
  for (const std::size_t k : picks.points_with(true, points.size())) {
    const auto& [voxel, local] = points[k].spots[picks.number(k) / kNumbersOfSpot];
    const VoxelPoint nearest =
        coder.unpack(voxel->leaf_points().codes()[picks.number(k) % kNumbersOfSpot]);
    matches.ray[count] = batch.ray[points[k].point];
    matches.offset_m[count++] = {local[0] - nearest.x, local[1] - nearest.y, local[2] - nearest.z};
  }
  matches.size = count;
  for (; count % kMostMapLanes != 0; ++count) matches.ray[count] = matches.offset_m[count] = {};
}

}  // namespace rvoxel::map
