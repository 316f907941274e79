#include "odometry/watch/scene_watch.hpp"

#include "support/refusal.hpp"

namespace rvoxel::watch {
namespace {

using test::says;
using testing::ElementsAre;
using testing::IsEmpty;

/// Points along x.
Scan scan_between(float near_m, float far_m) {
  Scan scan;
  for (int i = 0; i < 100; ++i) {
    scan.points.push_back({near_m + (far_m - near_m) * static_cast<float>(i) / 99, 0, 0, 0});
  }
  return scan;
}

/// A watch, and the words of what it has found.
struct Watched {
  void add(const Scan& scan, const ScanResult& result) { watch.add(scan, result, findings); }

  std::vector<std::string> texts() const {
    std::vector<std::string> all;
    for (const Finding& found : findings.list()) all.push_back(found.cause + "; " + found.remedy);
    return all;
  }

  SceneWatch watch{PreprocessOptions()};
  Findings findings;
};

/// Of a sensor that moves by `step_m`, while its points move by `drift_m`.
std::vector<std::string> warnings_of(double step_m, float drift_m) {
  Watched watch;
  ScanResult result;
  watch.add(scan_between(2, 20), result);
  result.T_world_lidar.translation().x() = step_m;
  watch.add(scan_between(2 + drift_m, 20 + drift_m), result);
  return watch.texts();
}

TEST(SceneWatch, NamesCloudsThatWanderWhileThePosesStand) {
  EXPECT_THAT(warnings_of(0, 3), ElementsAre(says("world frame")));
  EXPECT_THAT(warnings_of(3, 3), IsEmpty());
}

TEST(SceneWatch, AStandingSensorMaySeeMoreOfAFarWallInSomeScans) {
  Watched watch;
  for (const int near_points : {45, 55}) {
    Scan scan = scan_between(30, 31);
    for (int i = 0; i < near_points; ++i) scan.points[i].x = 5;
    watch.add(scan, {});
  }
  EXPECT_THAT(watch.texts(), IsEmpty());
}

TEST(SceneWatch, NamesAViewThatSwingsWhileThePosesOnlyDrift) {
  for (const bool is_in_world_frame : {true, false}) {
    Watched watch;
    for (int i = 0; i < 100; ++i) {
      // The sensor turns on the spot, in a room too small for the clouds' centre to wander.
      const float heading = 0.02F * static_cast<float>(i);
      Scan scan;
      for (int ray = -50; ray < 50; ++ray) {
        const float azimuth = 0.01F * static_cast<float>(ray) + (is_in_world_frame ? heading : 0);
        scan.points.push_back({0.7F * std::cos(azimuth), 0.7F * std::sin(azimuth), 0, 0});
      }
      ScanResult result;
      result.T_world_lidar =
          Eigen::AngleAxisd(is_in_world_frame ? 0 : heading, Eigen::Vector3d::UnitZ());
      result.T_world_lidar.translation().x() = 0.005 * i;
      watch.add(scan, result);
    }
    EXPECT_EQ(testing::Value(watch.texts(), testing::Contains(says("world frame"))),
              is_in_world_frame);
  }
}

/// A robot drives along a corridor, with its LiDAR 0.3 m above the floor.
std::vector<std::string> warnings_in_corridor(bool has_panel_behind) {
  Scan scan;
  for (int i = 0; i < 600; ++i) {
    const float azimuth = 0.01F + 0.10472F * static_cast<float>(i % 60);
    const int beam = i / 60;
    const Eigen::Vector3f ray(std::cos(azimuth), std::sin(azimuth),
                              0.08F * static_cast<float>(beam) - 0.37F);
    float reach = std::min(1.2F / std::abs(ray.y()), (ray.z() < 0 ? -0.3F : 2.2F) / ray.z());
    if (has_panel_behind && ray.x() < -0.7F) reach = -0.6F / ray.x();
    scan.points.push_back({reach * ray.x(), reach * ray.y(), reach * ray.z(), 0});
  }
  Watched watch;
  ScanResult result;
  for (int step = 0; step < 6; ++step) {
    result.T_world_lidar.translation().x() = 1.1 * step;
    watch.add(scan, result);
  }
  return watch.texts();
}

TEST(SceneWatch, NamesACarrierInViewButNotTheFloorAndWalls) {
  EXPECT_THAT(warnings_in_corridor(true),
              ElementsAre(says("carrier", "preprocess.min_range_m=1.")));
  EXPECT_THAT(warnings_in_corridor(false), IsEmpty());
}

}  // namespace
}  // namespace rvoxel::watch
