#include "refine/adjustment.hpp"

#include <gtest/gtest.h>

#include "refine/knots.hpp"
#include "refine/refine.hpp"
#include "refine/scans.hpp"

namespace rvoxel::refine {
namespace {

std::vector<Pose> stroll(int count, double step_m) {
  std::vector<Pose> poses;
  poses.reserve(count);
  for (int i = 0; i < count; ++i) poses.push_back(test::pose_at({step_m * i - 4, 0, 0}, 0.2 * i));
  return poses;
}

TEST(PackedCloud, KeepsPointsToHalfAStep) {
  test::Dice dice;
  const test::Points points = test::sample(test::courtyard(), 20, 0, dice);
  const PackedCloud packed(test::seen_from(Pose::Identity(), points));
  ASSERT_EQ(packed.size(), points.size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    EXPECT_LT((packed[i] - points[i]).lpNorm<Eigen::Infinity>(), 14 / 65000.0);
  }
}

TEST(Knots, TheReducedEquationsGiveTheSameCostAsTheScansOwn) {
  test::Dice dice;
  const std::vector<Pose> poses = stroll(9, 2);
  const std::vector<KeptScan> scans = test::scans_at(poses);
  const Path path(scans);
  const Knots knots(path, path.stretches(2));
  BlockSystem system(poses.size() + 1);
  for (std::size_t i = 0; i < poses.size(); ++i) {
    system.add_residual(minus(dice.pose(1, 1), poses[i]), dice.covariance(1, 1), i,
                        dice.covariance(1, 2), (i + 3) % (poses.size() + 1), dice.covariance(2, 1));
  }
  const auto cost = [](const BlockSystem& of, const std::vector<Vector6d>& x) {
    double sum = 0;
    for (const auto& [at, block] : of.blocks()) {
      sum += (at.first == at.second ? 0.5 : 1) * x[at.first].dot(block * x[at.second]);
    }
    for (std::size_t i = 0; i < x.size(); ++i) sum += of.gradient()[i].dot(x[i]);
    return sum;
  };
  std::vector<Vector6d> motions(knots.size());
  for (Vector6d& motion : motions) motion = minus(dice.pose(1, 1), poses[0]);
  ASSERT_EQ(knots.size(), 5);
  EXPECT_NEAR(
      cost(knots.reduce(system, poses), motions) / cost(system, knots.spread(motions, poses)), 1,
      1e-9);
}

TEST(Planes, TheTwoFacesOfAThinWallStayApart) {
  test::Dice dice;
  const std::vector<Pose> poses = {test::pose_at({-2, 1, 1}, 0), test::pose_at({-3, 1, 1}, 0),
                                   test::pose_at({4, 1, 1}, 0), test::pose_at({5, 1, 1}, 0)};
  std::vector<KeptScan> scans = test::scans_at(poses);
  for (std::size_t i = 0; i < poses.size(); ++i) {
    const test::Patch face = {{i < 2 ? 1 : 1.06, 0.2, 0.2}, {0, 2.5, 0}, {0, 0, 2.5}};
    scans[i].points = PackedCloud(test::seen_from(poses[i], face.sample(50, 0.005, dice)));
  }
  const std::vector<MapPlane> planes = shared_planes(scans, poses, test::never_stop);
  ASSERT_EQ(planes.size(), 2);
  EXPECT_NEAR(std::abs(planes[0].centre_m.x() - planes[1].centre_m.x()), 0.06, 0.003);
}

TEST(Refine, RemovesTheJitterOfPosesAndPlacesALostScanAgain) {
  test::Dice dice;
  const std::vector<Pose> truth = stroll(6, 1);
  std::vector<KeptScan> scans = test::scans_at(truth);
  for (std::size_t i = 0; i < scans.size(); ++i) {
    scans[i].points = PackedCloud(test::seen_from(
        truth[i], test::sample(test::courtyard(), i == 3 ? 900 : 250, 0.005, dice)));
    scans[i].odometry.T_world_lidar = truth[i] * dice.pose(0.001, 0.02);
    scans[i].odometry.covariance = isotropic_covariance(0.001, 0.02);
  }
  scans[3].odometry.T_world_lidar = test::pose_at({5, 5, 0}, 2);
  scans[3].odometry.tracking = Tracking::kLost;
  scans[3].is_placed = false;

  const Refinement result = refine(scans, {}, test::never_stop);
  EXPECT_EQ(result.placed_again, 1);
  EXPECT_EQ(result.poses.at(0).matrix(), scans[0].odometry.T_world_lidar.matrix());
  EXPECT_LT(test::worst_error_m(result.poses, truth), 0.01);
}

TEST(Refine, MeasuresTheStepAcrossAnAmbiguousScan) {
  for (const double slip_m : {0.0, 0.4}) {
    test::Dice dice;
    const std::vector<Pose> truth = stroll(9, 1);
    std::vector<KeptScan> scans = test::scans_at(truth);
    for (std::size_t i = 0; i < scans.size(); ++i) {
      scans[i].points =
          PackedCloud(test::seen_from(truth[i], test::sample(test::courtyard(), 900, 0.005, dice)));
      if (i >= 4) scans[i].odometry.T_world_lidar.translation().x() += slip_m;
    }
    scans[4].odometry.tracking = Tracking::kDegraded;
    scans[4].odometry.doubt = Doubt::kAmbiguous;
    scans[4].odometry.covariance = isotropic_covariance(0.01, 0.5);
    scans[4].is_placed = false;
    scans[3].odometry.tracking = Tracking::kDegraded;
    scans[3].odometry.doubt = Doubt::kPoorFit;

    const Refinement result = refine(scans, {}, test::never_stop);
    ASSERT_EQ(result.closures.size(), 1);
    EXPECT_LT(result.closures[0].earlier, 3);
    EXPECT_GT(result.closures[0].later, 4);
    EXPECT_LT(test::worst_error_m(result.poses, truth), 0.01) << slip_m;
  }
}

TEST(Refine, LeavesScansWithoutPointsWhereTheyAre) {
  EXPECT_TRUE(refine({}, {}, test::never_stop).poses.empty());
  for (const int count : {1, 2, 5}) {
    const std::vector<Pose> poses = stroll(count, count == 2 ? 0 : 4);
    std::vector<KeptScan> scans = test::scans_at(poses);
    EXPECT_LT(test::worst_error_m(refine(scans, {}, test::never_stop).poses, poses), 1e-6);
  }
}

}  // namespace
}  // namespace rvoxel::refine
