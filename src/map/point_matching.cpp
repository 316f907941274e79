#include "map/point_matching.hpp"

#include <cmath>

namespace rvoxel::map {
namespace {

// In a fuller voxel some point is always near, wherever the scan is.
constexpr std::size_t kMostPointsOfSparseVoxel = 40;

// Two scans never hit the same spots, so a match is off by about the points' spacing. These are
// shares of the voxel's edge.
constexpr float kPointMatchSigma = 1.0F / 15;
constexpr float kPointInlierSigma = 1.0F / 20;

constexpr float kPointGateSigmas = 5;

}  // namespace

void NearestPoint::search(const Octree* voxel, const Eigen::Vector3f& local,
                          const PointCode& coder) {
  if (voxel == nullptr || voxel->point_count() > kMostPointsOfSparseVoxel) return;
  for (const std::uint64_t code : voxel->leaf_points().codes()) {
    const Eigen::Vector3f offset = local - position(coder.unpack(code));
    if (offset.squaredNorm() >= distance_m2) continue;
    distance_m2 = offset.squaredNorm();
    offset_m = offset;
  }
}

void PointResidualSums::add(const Eigen::Vector3f& ray, const NearestPoint& nearest,
                            const ResidualNoise& noise, float voxel_size_m) {
  const auto square = [](float x) { return x * x; };
  const float variance_m2 = square(kPointMatchSigma * voxel_size_m) + noise.slack_m2 +
                            ray.squaredNorm() * noise.bearing_variance_rad2;
  if (nearest.distance_m2 > square(kPointGateSigmas) * variance_m2) return;
  inliers += std::exp(-nearest.distance_m2 / (2 * square(kPointInlierSigma * voxel_size_m)));

  const float weight = 1 / (variance_m2 + nearest.distance_m2);  // Cauchy's.
  Eigen::Matrix3f cross;
  cross << 0, -ray.z(), ray.y(), ray.z(), 0, -ray.x(), -ray.y(), ray.x(), 0;
  information.topLeftCorner<3, 3>() -= weight * cross * cross;
  information.topRightCorner<3, 3>() += weight * cross;
  information.bottomLeftCorner<3, 3>() -= weight * cross;
  information.diagonal().tail<3>().array() += weight;
  gradient.head<3>() += weight * cross * nearest.offset_m;
  gradient.tail<3>() += weight * nearest.offset_m;
}

}  // namespace rvoxel::map
