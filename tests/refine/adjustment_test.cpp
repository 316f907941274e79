#include <gtest/gtest.h>

#include "refine/adjustment/knots.hpp"
#include "refine/adjustment/plane_costs.hpp"
#include "refine/deskew.hpp"
#include "refine/refining.hpp"

namespace rvoxel::refine {
namespace {

TEST(PackedCloud, KeepsPointsAndTimesToHalfAStep) {
  test::Dice dice;
  std::vector<TimedPoint> points;
  for (const Eigen::Vector3d& p : test::sample(test::courtyard(), 20, 0, dice)) {
    points.push_back({p.cast<float>(), static_cast<float>(dice.uniform(-0.05, 0.05))});
  }
  const PackedCloud packed(points);
  ASSERT_EQ(packed.size(), points.size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    EXPECT_LT((packed[i] - points[i].p_m.cast<double>()).lpNorm<Eigen::Infinity>(), 14 / 65000.0);
    EXPECT_NEAR(packed.time_s(i), points[i].time_s, 0.05 / 65000);
  }
}

TEST(Knots, AllLapsShareThemAndEachPartHasItsOwn) {
  std::vector<Pose> poses;
  poses.reserve(200);
  for (int i = 0; i < 200; ++i) poses.push_back(test::pose_at({1.5 * (i % 20), 0, 0}, 0));
  std::vector<std::optional<int>> parts(poses.size(), 0);
  const Knots knots(test::scans_at(poses), poses, parts);
  ASSERT_EQ(knots.size(), 4);
  EXPECT_NEAR(knots.shares(182)[0].weight, 2.0 / 3, 1e-9);
  EXPECT_EQ(knots.shares(182)[1].knot, 1);
  parts.back() = 1;
  EXPECT_EQ(Knots(test::scans_at(poses), poses, parts).size(), 5);
}

/// Two scans from each side of a wall that is 6 cm thick.
std::vector<Keyframe> scans_of_thin_wall(const std::vector<Pose>& poses) {
  test::Dice dice;
  std::vector<Keyframe> scans = test::scans_at(poses);
  for (std::size_t i = 0; i < poses.size(); ++i) {
    const test::Patch face = {{poses[i](0, 3) < 0 ? 1 : 1.06, 0.2, 0.2}, {0, 2.5, 0}, {0, 0, 2.5}};
    scans[i].points = test::packed_from(poses[i], face.sample(400, 0.005, dice));
  }
  return scans;
}

std::vector<RegionPlane> planes_of(std::vector<Keyframe> scans, const std::vector<Pose>& poses,
                                   const std::vector<std::optional<int>>& parts) {
  const Regions regions(scans, poses, parts, 3, 0);
  std::vector<RegionPlane> planes;
  for (std::size_t i = 0; i < regions.size(); ++i) {
    Region region = regions[i];
    visit_planes(region, 0.02, [&](const RegionPlane& plane) { planes.push_back(plane); });
  }
  return planes;
}

TEST(Planes, TheTwoFacesOfAThinWallStayApartAndSoDoTwoParts) {
  const std::vector<Pose> poses = {test::pose_at({-2, 1, 1}, 0), test::pose_at({-3, 1, 1}, 0),
                                   test::pose_at({4, 1, 1}, 0), test::pose_at({5, 1, 1}, 0)};
  const std::vector<RegionPlane> planes = planes_of(scans_of_thin_wall(poses), poses, {0, 0, 0, 0});
  ASSERT_EQ(planes.size(), 2);
  EXPECT_NEAR(std::abs(planes[0].fit.centre_m.x() - planes[1].fit.centre_m.x()), 0.06, 0.003);
  EXPECT_TRUE(planes_of(scans_of_thin_wall(poses), poses, {0, 1, 0, 1}).empty());
}

TEST(Planes, KeepTheScaleOfTheScansThatSawThem) {
  const std::vector<Pose> poses = {test::pose_at({-2, 1, 1}, 0), test::pose_at({-3, 1, 1}, 0)};
  std::vector<Keyframe> scans = scans_of_thin_wall(poses);
  for (Keyframe& scan : scans) scan.odometry.voxel_size_m = 1.5;
  EXPECT_EQ(planes_of(scans, poses, {0, 0}).size(), 4);  // Though the regions suit voxels of 3 m.
}

TEST(PlaneCosts, NothingIsLeftWhenThePlanesFollowARigidMotion) {
  const std::vector<Pose> poses = test::stroll(3, 0.5);
  std::vector<Keyframe> scans = test::courtyard_scans(poses, 200);
  const std::vector<std::optional<int>> parts(3, 0);
  const Knots knots(scans, poses, parts);
  ASSERT_EQ(knots.size(), 1);
  const Regions regions(scans, poses, parts, 3, 0, {1, 0.3, 0.6});
  std::vector<KeyframeCost> costs(3);
  Savings savings;
  for (std::size_t i = 0; i < regions.size(); ++i) {
    PlaneCosts(regions[i], knots, 0.02).add_to(poses, knots, costs, savings);
  }
  Matrix6d held = Matrix6d::Zero();
  Vector6d push = Vector6d::Zero();
  for (std::size_t k = 0; k < 3; ++k) {
    const Matrix6d blend = about_offset(poses[k].translation() - knots.place_m(0));
    held += blend.transpose() * costs[k].hessian * blend;
    push += blend.transpose() * costs[k].gradient;
  }
  EXPECT_GT(held.diagonal().minCoeff(), 100);
  EXPECT_LT(push.norm(), 1e-6 * costs[0].gradient.norm());
  EXPECT_TRUE(savings.at(0, 0).isApprox(held, 1e-6));
}

TEST(Refine, RemovesTheJitterOfPoses) {
  test::Dice dice(2);
  const std::vector<Pose> truth = test::stroll(6, 1);
  std::vector<Keyframe> scans = test::courtyard_scans(truth);
  for (Keyframe& scan : scans) {
    scan.odometry.T_world_lidar = scan.odometry.T_world_lidar * dice.pose(0.001, 0.02);
    scan.odometry.covariance = isotropic_covariance(0.001, 0.02);
  }
  const Refinement result = test::refined(scans);
  EXPECT_EQ(result.scans.at(0).T_world_lidar.matrix(), scans[0].odometry.T_world_lidar.matrix());
  EXPECT_LT(test::worst_error_m(test::poses_of(result), truth), 0.01);
}

TEST(Refine, DeskewsScansAgainByTheirFinalMotion) {
  // The sensor drives at 5 m/s, and the odometry has deskewed scan 3 as if it stood still.
  test::Dice dice;
  std::vector<Pose> truth;
  truth.reserve(7);
  for (int i = 0; i < 7; ++i) truth.push_back(test::pose_at({0.5 * i, 0, 0}, 0));
  std::vector<Keyframe> scans = test::scans_at(truth);
  for (std::size_t i = 0; i < scans.size(); ++i) {
    const double missed_m_s = i == 3 ? 5 : 0;
    scans[i].odometry.time_ns /= 10;
    scans[i].sweep = {-0.05, {0, 0, 0, 5 - missed_m_s, 0, 0}, true};
    scans[i].odometry.T_world_lidar.translation().x() -= 0.05 * missed_m_s;
    std::vector<TimedPoint> points;
    for (const Eigen::Vector3d& p_m : test::sample(test::courtyard(), 500, 0.005, dice)) {
      const double time_s = std::atan2(p_m.y(), p_m.x()) / (20 * std::numbers::pi);
      const Eigen::Vector3d skewed_m = scans[i].odometry.T_world_lidar.inverse() * p_m -
                                       Eigen::Vector3d(missed_m_s * time_s, 0, 0);
      points.push_back({skewed_m.cast<float>(), static_cast<float>(time_s)});
    }
    scans[i].points = PackedCloud(points);
  }
  const Refinement result = test::refined(scans);
  EXPECT_NEAR(result.scans[3].rate_change[3], 5, 0.1);
  EXPECT_LT(test::worst_error_m(test::poses_of(result), truth), 0.01);
}

TEST(Refine, LeavesScansWithoutPointsWhereTheyAre) {
  EXPECT_TRUE(test::refined({}).scans.empty());
  for (const int count : {1, 2, 5}) {
    const std::vector<Pose> poses = test::stroll(count, count == 2 ? 0 : 4);
    EXPECT_LT(test::worst_error_m(test::poses_of(test::refined(test::scans_at(poses))), poses),
              1e-6);
  }
}

TEST(Refine, AStandstillAndLaterLapsAddFewKeyframes) {
  const std::vector<Pose> lap = test::stroll(12, 0.2);
  const std::vector<Keyframe> scans_of_lap = test::courtyard_scans(lap, 200);
  std::vector<Keyframe> scans;
  std::vector<Pose> truth;
  for (int i = 0; i < 260; ++i) {
    const int place = i < 60 ? 0 : 11 - std::abs((i - 60) % 22 - 11);
    scans.push_back(scans_of_lap[place]);
    scans.back().odometry.time_ns = i * kNsPerSecond / 10;
    truth.push_back(lap[place]);
  }
  const Refinement result = test::refined(scans);
  EXPECT_LT(result.keyframes, 100);
  EXPECT_LT(test::worst_error_m(test::poses_of(result), truth), 0.01);
}

}  // namespace
}  // namespace rvoxel::refine
