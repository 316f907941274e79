#include "estimation/iterated_update.hpp"

#include <gtest/gtest.h>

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
    tracker.learn(
        tracker.track(scan_from(Pose::Identity()), {T_world_place, kUsualPrior}, T_world_place));
  }

  Cloud scan_from(const Pose& pose) {
    return test::seen_from(pose, test::sample(place, 300, 0.01, dice));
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
    const Track track = yard.tracker.track(yard.scan_from(pose), prior, prior.pose);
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

TEST(Tracker, KeepsThePredictionAlongAFeaturelessCorridorAndSaysSo) {
  const Eigen::Vector3d length(40, 0, 0);
  Mapped corridor({{{-20, -1.2, -1.1}, length, {0, 2.5, 0}},
                   {{-20, -1.2, 1.6}, length, {0, 2.5, 0}},
                   {{-20, -1.2, -1.1}, length, {0, 0, 2.7}},
                   {{-20, 1.3, -1.1}, length, {0, 0, 2.7}}});
  const PoseBelief prior = {Pose(Eigen::Translation3d(0.3, 0.03, -0.02)), Mapped::kUsualPrior};
  const Track track =
      corridor.tracker.track(corridor.scan_from(Pose::Identity()), prior, prior.pose);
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
    const Track track = yard.tracker.track(yard.scan_from(pose), prior, prior.pose);
    expect_pose_near(track.registration.posterior.pose, pose);
    EXPECT_TRUE(track.recovered);
    EXPECT_EQ(track.state, Tracking::kGood);
  }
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
