#include "calibration/scan_watch.hpp"

#include "support/refusal.hpp"

namespace rvoxel::calibration {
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

TEST(ScanUnit, CentimetresAreRefusedAndAViewFromTheAirIsNot) {
  PreprocessOptions options;
  const auto refusal_of = [&](float near_m, float far_m) {
    return test::refusal([&] { require_metres(scan_between(near_m, far_m), options, "a.bag"); });
  };
  EXPECT_THAT(refusal_of(100, 1500), says("a.bag", "centimetres", "preprocess.max_range_m"));
  EXPECT_THAT(refusal_of(120, 450), says("nothing was refused"));
  options.max_range_m = 2000;
  EXPECT_THAT(refusal_of(100, 1500), says("nothing was refused"));
}

/// Of a sensor that moves by `step_m`, while its points move by `drift_m`.
std::vector<std::string> warnings_of(double step_m, float drift_m, bool is_bag,
                                     bool deskew = true) {
  PreprocessOptions options;
  options.deskew = deskew;
  ScanWatch watch(options);
  ScanResult result;
  watch.add(scan_between(2, 20), result);
  result.T_world_lidar.translation().x() = step_m;
  watch.add(scan_between(2 + drift_m, 20 + drift_m), result);
  io::SourceInfo info;
  info.topics.resize(is_bag ? 1 : 0);
  return watch.warnings(info, {});
}

TEST(ScanWatch, MissesPointTimesOnlyInTheBagOfAMovingSensor) {
  EXPECT_THAT(warnings_of(1, 0, true), ElementsAre(says("no point times", "not deskewed")));
  EXPECT_THAT(warnings_of(0, 0, true), IsEmpty());
  EXPECT_THAT(warnings_of(1, 0, false), IsEmpty());
  EXPECT_THAT(warnings_of(1, 0, true, /*deskew=*/false), IsEmpty());
}

TEST(ScanWatch, NamesCloudsThatWanderWhileThePosesStand) {
  EXPECT_THAT(warnings_of(0, 3, false), ElementsAre(says("world frame")));
  EXPECT_THAT(warnings_of(3, 3, false), IsEmpty());
}

TEST(ScanWatch, NamesAViewThatSwingsWhileThePosesOnlyDrift) {
  for (const bool is_in_world_frame : {true, false}) {
    ScanWatch watch({});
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
    EXPECT_EQ(testing::Value(watch.warnings({}, {}), testing::Contains(says("world frame"))),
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
  ScanWatch watch({});
  ScanResult result;
  for (int step = 0; step < 6; ++step) {
    result.T_world_lidar.translation().x() = 1.1 * step;
    watch.add(scan, result);
  }
  return watch.warnings({}, {});
}

TEST(ScanWatch, NamesACarrierInViewButNotTheFloorAndWalls) {
  EXPECT_THAT(warnings_in_corridor(true),
              ElementsAre(says("carrier", "preprocess.min_range_m=1.")));
  EXPECT_THAT(warnings_in_corridor(false), IsEmpty());
}

}  // namespace
}  // namespace rvoxel::calibration
