#include "estimation/iterated_update.hpp"

#include <gtest/gtest.h>

#include "estimation/bend.hpp"
#include "estimation/tracker.hpp"
#include "map/plain.hpp"

namespace rvoxel::estimation {
namespace {

// A map of a place, and a tracker that has seen a scan fit it.
struct Mapped {
  explicit Mapped(std::vector<test::Patch> patches, const Pose& T_world_place = Pose::Identity())
      : place(std::move(patches)), map(options.map, options.noise) {
    ModuleTimes times;
    map.insert(test::seen_from(Pose::Identity(), test::sample(place, 2500, 0.01, dice)),
               {T_world_place}, times);
    tracker.learn(track_from(Pose::Identity(), {T_world_place, kUsualPrior}));
  }

  // Tracks a scan from `pose` in the place, with a search if need be.
  Track track_from(const Pose& pose, const PoseBelief& prior, bool measured = false) {
    const Cloud scan = scan_from(pose);
    const Prediction prediction = {prior, prior.pose, measured};
    Track direct = tracker.track(scan, prediction);
    if (tracker.accept(scan, direct, prediction)) return direct;
    const Track found = tracker.recover(scan, prediction);
    return tracker.is_better(found, direct, prediction) ? found : direct;
  }

  Cloud scan_from(const Pose& pose) {
    return test::seen_from(pose, test::sample(place, 900, 0.01, dice));
  }

  static OdometryOptions with_three_metre_voxels() {
    OdometryOptions sized;
    sized.map.voxel_size_m = 3;
    return sized;
  }

  inline static const Matrix6d kUsualPrior = isotropic_covariance(0.007, 0.02);
  OdometryOptions options = with_three_metre_voxels();
  std::vector<test::Patch> place;
  test::Dice dice;
  map::VoxelMap map;
  Tracker tracker{map, options};
};

void expect_pose_near(const Pose& pose, const Pose& expected) {
  EXPECT_LT(minus(pose, expected).head<3>().norm(), 0.03 * kRadPerDeg);
  EXPECT_LT(minus(pose, expected).tail<3>().norm(), 0.003);
}

TEST(IteratedUpdate, FindsThePoseAtTheOriginAndAHundredKilometresAway) {
  for (const double away_m : {0.0, 1e5}) {
    const Pose T_world_place(Eigen::Translation3d(away_m, -away_m, 0));
    Mapped yard(test::courtyard(), T_world_place);
    const Pose pose = yard.dice.pose(0.3, 1);
    const PoseBelief prior = {T_world_place * pose * yard.dice.pose(0.005, 0.02),
                              Mapped::kUsualPrior};
    const Track track = yard.track_from(pose, prior);
    expect_pose_near(track.registration.posterior.pose, T_world_place * pose);
    EXPECT_EQ(track.state, Tracking::kGood);
    EXPECT_FALSE(track.recovered);
  }
}

TEST(IteratedUpdate, WithoutMatchesReturnsThePrior) {
  Mapped yard(test::courtyard());
  const PoseBelief prior = {Pose(Eigen::Translation3d(500, 0, 0)), yard.dice.covariance(0.01, 0.1)};
  const Registration result =
      IteratedUpdate(yard.map, {}, {}).run(yard.scan_from(Pose::Identity()), prior, prior);
  EXPECT_TRUE(result.posterior.pose.isApprox(prior.pose));
  EXPECT_TRUE(result.posterior.covariance.isApprox(prior.covariance, 1e-6));
}

TEST(IteratedUpdate, APriorThatWasLearntInCalmMotionGivesWayToAJolt) {
  Mapped yard(test::courtyard());
  const Pose pose = plus(Pose::Identity(), Vector6d(0, 0, 0.008, 0.03, 0, 0));
  const Track track = yard.track_from(pose, {Pose::Identity(), isotropic_covariance(2e-4, 5e-4)});
  expect_pose_near(track.registration.posterior.pose, pose);
  EXPECT_FALSE(track.recovered);
  EXPECT_NEAR(track.registration.surprise.tail<3>().norm(), 0.03, 0.005);
}

TEST(Bend, IsTheMotionBetweenTheSlicesOfASweep) {
  Mapped yard(test::courtyard());
  const Vector6d rates(0.05, -0.1, 0.15, 0.4, -0.3, 0.1);
  std::vector<Cloud> slices;
  for (const double time_s : {-0.0375, -0.0125, 0.0125, 0.0375}) {
    slices.push_back(yard.scan_from(plus(Pose::Identity(), time_s * rates)));
  }
  const Vector6d bend =
      find_bend(yard.tracker.update(), slices, 0.1, {Pose::Identity(), Mapped::kUsualPrior},
                isotropic_covariance(0.3, 1));
  EXPECT_LT((bend - rates).head<3>().norm(), 0.01);
  EXPECT_LT((bend - rates).tail<3>().norm(), 0.05);
}

TEST(Tracker, KeepsThePredictionAlongAFeaturelessCorridorAndSaysSo) {
  const Eigen::Vector3d length(40, 0, 0);
  Mapped corridor({{{-20, -1.2, -1.1}, length, {0, 2.5, 0}},
                   {{-20, -1.2, 1.6}, length, {0, 2.5, 0}},
                   {{-20, -1.2, -1.1}, length, {0, 0, 2.7}},
                   {{-20, 1.3, -1.1}, length, {0, 0, 2.7}}});
  const PoseBelief prior = {Pose(Eigen::Translation3d(0.3, 0.03, -0.02)), Mapped::kUsualPrior};
  const Track track = corridor.track_from(Pose::Identity(), prior);
  expect_pose_near(track.registration.posterior.pose, Pose(Eigen::Translation3d(0.3, 0, 0)));
  EXPECT_NEAR(track.registration.posterior.covariance(3, 3), 0.02 * 0.02, 1e-5);
  EXPECT_EQ(track.state, Tracking::kDegraded);
}

TEST(Tracker, RecoversFromTurnsAndShiftsFarOutsideThePrior) {
  Mapped yard(test::courtyard());
  const PoseBelief prior = {Pose::Identity(), Mapped::kUsualPrior};
  for (const Vector6d& surprise : {Vector6d(0, 0, 0.87, 0.1, 0, 0), Vector6d(0, -0.6, 0, 0, 0.2, 0),
                                   Vector6d(0, 0, 0.05, 3.3, 0.4, 0)}) {
    const Pose pose = plus(Pose::Identity(), surprise);
    const Track track = yard.track_from(pose, prior);
    expect_pose_near(track.registration.posterior.pose, pose);
    EXPECT_TRUE(track.recovered);
    EXPECT_EQ(track.state, Tracking::kGood);
  }
}

TEST(Tracker, TakesNoTurnThatTheGyroscopeRulesOutHoweverWellItFits) {
  Mapped yard(test::courtyard());
  const Pose turned = plus(Pose::Identity(), Vector6d(0, 0, 0.87, 0, 0, 0));
  const Track track = yard.track_from(turned, {Pose::Identity(), Mapped::kUsualPrior}, true);
  EXPECT_LT(so3::log(track.registration.posterior.pose.linear()).norm(), 15 * kRadPerDeg);
  EXPECT_EQ(track.state, Tracking::kLost);
}

TEST(Tracker, PrefersThePredictionToAFarPoseThatFitsALittleBetter) {
  const PoseBelief prior = {Pose::Identity(), Mapped::kUsualPrior};
  const Pose far(Eigen::Translation3d(4, 0, 0));
  const auto with_fit = [](double fit) {
    Health health;
    health.fit = fit;
    return health;
  };
  EXPECT_GT(merit(with_fit(0.6), prior.pose, prior), merit(with_fit(0.75), far, prior));
  EXPECT_LT(merit(with_fit(0.3), prior.pose, prior), merit(with_fit(0.75), far, prior));
}

}  // namespace
}  // namespace rvoxel::estimation
