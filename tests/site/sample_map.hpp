#pragma once

#include <cmath>

#include "refine/site_map.hpp"

namespace rvoxel::test {

/// A small map in which every field has a value of its own. `format_1/sample.rvmap` holds it.
inline refine::SiteMap sample_map() {
  refine::SiteMap map;
  map.frame = {plus(Pose::Identity(), {0.1, -0.2, 2, 512345.678, 5412345.678, 321}),
               GeoOrigin{48.75, -9.125, 301.5}};
  map.vertical = {Eigen::Vector3d(0.6, 0, 0.8), 0.005, refine::Vertical::Source::kWalls, true};
  for (std::uint32_t k = 0; k < 3; ++k) {
    Keyframe& keyframe = map.keyframes.emplace_back();
    keyframe.odometry.time_ns = 1'700'000'000'123'456'789 + TimeNs{k} * 100'000'000;
    keyframe.odometry.voxel_size_m = k == 0 ? 3 : 1.5;
    keyframe.odometry.tracking = k == 1 ? Tracking::kDegraded : Tracking::kGood;
    std::vector<TimedPoint> points;
    points.reserve(20);
    for (std::uint32_t i = 0; i < 10 * k; ++i) {
      points.push_back(
          {Eigen::Vector3d(40 * std::sin(i), 20 * std::cos(i), i - 5.0).cast<float>()});
    }
    keyframe.points = PackedCloud(points);
    map.poses.push_back(plus(Pose::Identity(), k * Vector6d(0.01, 0.02, 1.5, 2, -1, 0.1)));
    map.sources.push_back({k / 2, 7 * k});
    if (k > 0) map.braces.push_back({k - 1, k, {1e-6 * k, 1e-3 * k}});
  }
  return map;
}

}  // namespace rvoxel::test
