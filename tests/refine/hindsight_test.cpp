#include <gtest/gtest.h>

#include "refine/refining.hpp"
#include "refine/retrack.hpp"

namespace rvoxel::refine {
namespace {

class Stroll : public testing::Test {
 protected:
  void expect_mended() const {
    const Refinement result = test::refined(scans);
    EXPECT_LT(test::worst_error_m(test::poses_of(result), truth), 0.01);
    for (const FinalScan& scan : result.scans) {
      EXPECT_EQ(scan.standing.tracking, Tracking::kGood);
      EXPECT_EQ(scan.part, 0);
    }
    EXPECT_TRUE(result.scans[4].standing.is_placed_again);
  }

  std::vector<Pose> truth = test::stroll(9, 1);
  std::vector<Keyframe> scans = test::courtyard_scans(truth);
};

TEST_F(Stroll, ALostScanIsPlacedAgain) {
  scans[4].odometry.T_world_lidar = test::pose_at({5, 5, 0}, 2);
  scans[4].odometry.tracking = Tracking::kLost;
  expect_mended();
}

TEST_F(Stroll, ASlipAtAnAmbiguousScanIsMended) {
  test::slip(scans, 4, {0, 0, 0, 0.4, 0, 0});
  scans[4].odometry.tracking = Tracking::kDegraded;
  scans[4].odometry.doubt = Doubt::kAmbiguous;
  expect_mended();
}

TEST_F(Stroll, ASlipThatTheOdometryCalledGoodIsMended) {
  test::slip(scans, 4, {0, 0, 0.3, 2, -1, 0});
  expect_mended();
}

TEST_F(Stroll, ARestartedMapIsJoinedToTheOldOne) {
  test::slip(scans, 4, {0, 0, 2, 7, 3, 0});
  scans[4].odometry.tracking = Tracking::kLost;
  for (std::size_t i = 4; i < scans.size(); ++i) scans[i].odometry.map_number = 1;
  expect_mended();
}

TEST_F(Stroll, AnotherPlaceAfterAGapIsAPartOfItsOwn) {
  test::Dice dice;
  std::vector<test::Patch> elsewhere = test::courtyard();
  for (test::Patch& wall : std::span(elsewhere).subspan(1))
    wall.corner.head<2>() *= dice.uniform(0.3, 2);
  test::slip(scans, 5, {0, 0, 0, 4, 0, 0});
  for (std::size_t i = 5; i < scans.size(); ++i) {
    scans[i].odometry.time_ns += 10 * kNsPerSecond;
    scans[i].points = test::packed_from(truth[i], test::sample(elsewhere, 500, 0.005, dice));
  }
  const Refinement result = test::refined(scans);
  EXPECT_EQ(result.scans[4].part, 0);
  EXPECT_EQ(result.scans[5].part, 1);
  EXPECT_EQ(result.scans[5].standing.tracking, Tracking::kLost);
  EXPECT_LT(result.scans[4].sigmas.tail<3>().norm(), 0.5);
  EXPECT_GT(result.scans[8].sigmas.tail<3>().norm(), 10);
}

TEST_F(Stroll, AnEndingInDustStaysLostAndLeavesTheRestWhole) {
  test::Dice dice;
  for (std::size_t i = 6; i < scans.size(); ++i) {
    test::Points dust(1000);
    for (Eigen::Vector3d& point : dust) point = dice.vector(1);
    scans[i].points = test::packed_from(Pose::Identity(), dust);
    scans[i].odometry.tracking = Tracking::kLost;
  }
  test::slip(scans, 3, {0, 0, 0, 0, 0.5, 0});
  const Refinement result = test::refined(scans);
  truth.resize(6);
  EXPECT_LT(test::worst_error_m(test::poses_of(result), truth), 0.01);
  EXPECT_EQ(result.scans[7].standing.tracking, Tracking::kLost);
  EXPECT_EQ(result.scans[7].part, std::nullopt);
}

/// Whether a step is changed after the two passes have found this.
bool is_overturned(Retracked ahead, Retracked back, bool is_doubted) {
  reconcile(ahead, back, is_doubted, 3);
  return ahead.moves() || back.moves();
}

TEST(Hindsight, OnePassOverturnsAStepOnlyWithAClearPoseAndADoubtOfTheOdometry) {
  using enum Retracked::Verdict;
  const Link moved = {0, 1, {test::pose_at({2.5, 0, 0}, 0)}, Link::Kind::kRegistered};
  const Retracked clear = {kClear, moved, 8, true};
  const Retracked with_rival = {kAmbiguous, moved, 1, true};
  const Retracked agrees_with_odometry = {kUndecided};
  const Retracked leans_elsewhere = {.verdict = kUndecided, .is_elsewhere = true};
  for (const Retracked& other : {agrees_with_odometry, leans_elsewhere, Retracked{kUnplaced}}) {
    EXPECT_FALSE(is_overturned(with_rival, other, true));
    EXPECT_FALSE(is_overturned(other, with_rival, true));
    EXPECT_TRUE(is_overturned(clear, other, true));
  }
  EXPECT_TRUE(is_overturned(with_rival, with_rival, true));
  EXPECT_FALSE(is_overturned(clear, agrees_with_odometry, false));
}

/// A road with a post every 4 m on each side, as a sensor sees it within 25 m.
std::vector<Keyframe> scans_between_posts(const std::vector<Pose>& poses) {
  test::Dice dice;
  std::vector<Keyframe> scans = test::scans_at(poses);
  for (std::size_t i = 0; i < poses.size(); ++i) {
    const double x_m = poses[i](0, 3);
    test::Points points =
        test::Patch{{x_m - 25, -8, -1.5}, {50, 0, 0}, {0, 16, 0}}.sample(900, 0.005, dice);
    for (int post = 0; post < 24; ++post) {
      const double post_m = 4 * (std::floor(x_m / 4) - 5 + (post >> 1));
      const test::Patch face = {{post_m, post % 2 == 0 ? 6.0 : -6.0, -1.5}, {0, 0.2, 0}, {0, 0, 2}};
      points = test::joined(points, face.sample(12, 0.005, dice));
    }
    scans[i].points = test::packed_from(poses[i], points);
  }
  return scans;
}

TEST(Hindsight, DoesNotTakeOnePostForTheNextWhereAnImuKnowsTheWay) {
  std::vector<Pose> truth;
  truth.reserve(14);
  for (int i = 0; i < 14; ++i) truth.push_back(test::pose_at({1.7 * i, 0, 0}, 0));
  std::vector<Keyframe> scans = scans_between_posts(truth);
  std::vector<ImuSample> imu;
  for (int k = 0; k <= 140; ++k) imu.push_back({k * kNsPerSecond / 10, {0, 0, 0}, {0, 0, 9.81}});
  for (Keyframe& scan : scans) {
    scan.odometry.tracking = Tracking::kDegraded;
    scan.odometry.doubt = Doubt::kOpenDirection;
  }
  EXPECT_LT(test::worst_error_m(test::poses_of(test::refined(scans, imu)), truth), 0.05);
}

TEST(Hindsight, DoesNotStopASensorInATunnelThatLooksTheSameFromEverywhere) {
  test::Dice dice;
  const std::vector<test::Patch> tunnel = {{{-20, -2.5, -1.5}, {40, 0, 0}, {0, 5, 0}},
                                           {{-20, -2.5, -1.5}, {40, 0, 0}, {0, 0, 4}},
                                           {{-20, 2.5, -1.5}, {40, 0, 0}, {0, 0, 4}}};
  std::vector<Pose> truth;
  truth.reserve(12);
  for (int i = 0; i < 12; ++i) truth.push_back(test::pose_at({1.3 * i, 0, 0}, 0));
  std::vector<Keyframe> scans = test::scans_at(truth);
  const PackedCloud pattern = test::packed_from(truth[0], test::sample(tunnel, 400, 0.005, dice));
  for (Keyframe& scan : scans) {
    scan.points = pattern;
    scan.odometry.tracking = Tracking::kDegraded;
    scan.odometry.doubt = Doubt::kOpenDirection;
  }
  const Refinement result = test::refined(scans);
  EXPECT_LT(test::worst_error_m(test::poses_of(result), truth), 0.05);
  for (const FinalScan& scan : result.scans) EXPECT_EQ(scan.standing.doubt, Doubt::kOpenDirection);
}

}  // namespace
}  // namespace rvoxel::refine
