#include <gtest/gtest.h>

#include "site/siting.hpp"

namespace rvoxel::refine {
namespace {

using Source = Vertical::Source;

/// It slopes by 3°.
test::Patch hillside() {
  return {{-10, -9, -2.1}, {20, 0, 1}, {0, 18, 0}};
}

std::vector<test::Patch> yard_on_a_hill() {
  return {
      hillside(), {{-10, -8, -2}, {20, 1, 0}, {0, 0, 9}}, {{10, -7, -1}, {-2, 15, 0}, {0, 0, 9}}};
}

/// A straight walk, with a sensor that is turned by this against the world.
std::vector<Pose> walk_with(const Eigen::Vector3d& mounting_rad) {
  std::vector<Pose> poses(8, Pose(so3::exp(mounting_rad)));
  for (std::size_t i = 0; i < poses.size(); ++i) poses[i](0, 3) = static_cast<double>(i) - 4;
  return poses;
}

SiteTask levelling() {
  SiteTask task;
  task.level = true;
  return task;
}

double tilt_deg(const Refinement& result, const std::vector<Pose>& truth) {
  const Pose T_found_true = result.scans.back().T_world_lidar * truth.back().inverse();
  return std::acos(std::min(1.0, T_found_true(2, 2))) / kRadPerDeg;
}

TEST(Levelling, FollowsTheWallsAndNotTheSlopeHoweverTheSensorIsMounted) {
  for (const Eigen::Vector3d& mounting_rad :
       {Eigen::Vector3d(0, 0.35, 0), {-0.4, 0.2, 2}, {3, 0, 0}}) {
    const std::vector<Pose> truth = walk_with(mounting_rad);
    const Refinement result =
        test::refined_with(test::scans_of(yard_on_a_hill(), truth), levelling());
    EXPECT_EQ(result.vertical.source, Source::kWalls);
    EXPECT_LT(tilt_deg(result, truth), 0.5) << mounting_rad.transpose();
    EXPECT_EQ(result.scans.front().T_world_lidar.translation().norm(), 0);
  }
}

TEST(Levelling, TakesBareGroundToBeLevelUnlessAnImuKnowsBetter) {
  const std::vector<Pose> truth = walk_with({0.2, 0.1, 0});
  const std::vector<Keyframe> scans = test::scans_of({hillside(), hillside()}, truth);
  const Refinement by_ground = test::refined_with(scans, levelling());
  EXPECT_EQ(by_ground.vertical.source, Source::kGround);
  EXPECT_NEAR(tilt_deg(by_ground, truth), std::atan(1.0 / 20) / kRadPerDeg, 0.2);

  std::vector<ImuSample> imu;
  for (TimeNs time_ns = 0; time_ns < 8 * kNsPerSecond; time_ns += kNsPerSecond / 50) {
    imu.push_back({time_ns, Eigen::Vector3d::Zero(), 9.81 * truth[0].linear().row(2).transpose()});
  }
  const Refinement by_imu = test::refined_with(scans, levelling(), imu);
  EXPECT_EQ(by_imu.vertical.source, Source::kImu);
  EXPECT_LT(tilt_deg(by_imu, truth), 0.2);
}

TEST(Levelling, IsRefusedInAThicket) {
  test::Dice dice;
  test::Points twigs(3000);
  for (Eigen::Vector3d& twig : twigs) twig = dice.vector(3);
  const std::vector<Pose> truth = walk_with({0.2, 0.1, 0});
  std::vector<Keyframe> scans = test::scans_at(truth);
  for (Keyframe& scan : scans) scan.points = test::packed_from(scan.odometry.T_world_lidar, twigs);
  const Refinement result = test::refined_with(scans, levelling());
  EXPECT_FALSE(result.levelled_by_rad);
  EXPECT_TRUE(result.scans.front().T_world_lidar.isApprox(Pose::Identity()));
}

}  // namespace
}  // namespace rvoxel::refine
