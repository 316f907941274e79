#include "refine/kept_scan.hpp"

#include <algorithm>
#include <cmath>

#include "preprocess/scale.hpp"

namespace rvoxel::refine {

PackedCloud::PackedCloud(const Cloud& cloud) : steps_(cloud.size()) {
  float largest_m = 1;
  for (std::size_t i = 0; i < cloud.size(); ++i) {
    largest_m =
        std::max({largest_m, std::abs(cloud.x[i]), std::abs(cloud.y[i]), std::abs(cloud.z[i])});
  }
  step_m_ = largest_m / 32767.0;
  const auto steps = [&](float value_m) {
    return static_cast<std::int16_t>(std::lrint(value_m / step_m_));
  };
  for (std::size_t i = 0; i < cloud.size(); ++i) {
    steps_[i] = {steps(cloud.x[i]), steps(cloud.y[i]), steps(cloud.z[i])};
  }
}

void PackedCloud::reorder(std::span<const std::uint32_t> places) {
  const auto before = steps_;
  for (std::size_t i = 0; i < before.size(); ++i) steps_[places[i]] = before[i];
}

KeptScan keep_scan(const ScanResult& result, std::span<const Point> points_world,
                   preprocess::Downsampler& downsampler) {
  constexpr std::size_t kMostReadPoints = 30'000;
  constexpr std::size_t kMostKeptPoints = 3000;
  constexpr double kFarthestVoxels = 30;

  const bool is_placed = result.tracking != Tracking::kLost && result.doubt != Doubt::kAmbiguous;
  KeptScan kept = {result, {}, is_placed};
  if (result.voxel_size_m <= 0) return kept;
  const Pose T_lidar_world = result.T_world_lidar.inverse();
  const double farthest_m = kFarthestVoxels * result.voxel_size_m;
  Cloud cloud;
  // An odd step does not fall in line with the sensor's rings.
  const std::size_t step = points_world.size() / kMostReadPoints | 1U;
  for (std::size_t i = 0; i < points_world.size(); i += step) {
    const Point& point = points_world[i];
    const Eigen::Vector3f p =
        (T_lidar_world * Eigen::Vector3d(point.x, point.y, point.z)).cast<float>();
    if (p.squaredNorm() < farthest_m * farthest_m) cloud.push_back(p.x(), p.y(), p.z());
  }
  const double leaf_m = result.voxel_size_m / preprocess::kLeavesPerVoxel;
  kept.points =
      PackedCloud(downsampler.run(cloud, leaf_m, kMostKeptPoints * 2 / 3).sample(kMostKeptPoints));
  return kept;
}

}  // namespace rvoxel::refine
