#include "estimation/iterated_update.hpp"

#include <gtest/gtest.h>

#include "map/plain.hpp"

namespace rvoxel::estimation {
namespace {

// A map of a place.
struct Mapped {
  explicit Mapped(std::vector<test::Patch> patches, const Pose& T_world_place = Pose::Identity())
      : place(std::move(patches)), map(options.map, options.noise) {
    ModuleTimes times;
    map.insert(test::seen_from(Pose::Identity(), test::sample(place, 2500, 0.01, dice)),
               {T_world_place}, times);
  }

  UpdateResult register_from(const Pose& pose, const PoseBelief& prior) {
    return update.run(scan_from(pose), prior, update.gate_prior(prior));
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
  IteratedUpdate update{map, options.noise, options.filter};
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
    expect_pose_near(yard.register_from(pose, prior).posterior.pose, T_world_place * pose);
  }
}

TEST(IteratedUpdate, WithoutMatchesReturnsThePrior) {
  Mapped yard(test::courtyard());
  const PoseBelief prior = {Pose(Eigen::Translation3d(500, 0, 0)), yard.dice.covariance(0.01, 0.1)};
  const UpdateResult result =
      IteratedUpdate(yard.map, {}, {}).run(yard.scan_from(Pose::Identity()), prior, prior);
  EXPECT_TRUE(result.posterior.pose.isApprox(prior.pose));
  EXPECT_TRUE(result.posterior.covariance.isApprox(prior.covariance, 1e-6));
}

TEST(IteratedUpdate, APriorThatWasLearntInSteadyMotionGivesWayToALargeInnovation) {
  Mapped yard(test::courtyard());
  const Pose pose = plus(Pose::Identity(), Vector6d(0, 0, 0.008, 0.03, 0, 0));
  const UpdateResult result =
      yard.register_from(pose, {Pose::Identity(), isotropic_covariance(2e-4, 5e-4)});
  expect_pose_near(result.posterior.pose, pose);
  EXPECT_NEAR(result.inflation.tail<3>().norm(), 0.03, 0.005);
}

TEST(IteratedUpdate, AlignsAScanFromAnywhereInItsWidestBasin) {
  Mapped yard(test::courtyard());
  const Cloud scan = yard.scan_from(Pose::Identity()).sample(kAlignmentPoints);
  for (int trial = 0; trial < 20; ++trial) {
    Vector6d error;
    error << kWidestBasin.rad * yard.dice.vector(1).normalized(),
        kWidestBasin.m * yard.dice.vector(1).normalized();
    const Pose aligned = yard.update.align(
        scan,
        {plus(Pose::Identity(), error), isotropic_covariance(kWidestBasin.rad, kWidestBasin.m)});
    EXPECT_LT(distance(aligned, Pose::Identity()).rad, 0.2 * kRadPerDeg) << trial;
    EXPECT_LT(distance(aligned, Pose::Identity()).m, 0.02) << trial;
  }
}

TEST(IteratedUpdate, FindsTheMotionWithinAScanTogetherWithItsPose) {
  Mapped yard(test::courtyard());
  const Vector6d rates(0.05, -0.1, 0.15, 0.4, -0.3, 0.1);
  Cloud scan;
  std::vector<float> times_s;
  for (const float time_s : {-0.0375F, -0.0125F, 0.0125F, 0.0375F}) {
    const Cloud slice = yard.scan_from(plus(Pose::Identity(), time_s * rates));
    scan.resize(scan.size() + slice.size());
    for (std::size_t i = 0; i < slice.size(); ++i) {
      scan.set(times_s.size(), slice.x[i], slice.y[i], slice.z[i]);
      times_s.push_back(time_s);
    }
  }
  const PoseBelief prior = {Pose::Identity(), Mapped::kUsualPrior};
  const UpdateResult found = yard.update.run(scan, prior, prior,
                                             {times_s, 0, isotropic_covariance(0.3, 1),
                                              [](const Pose&) { return Vector6d::Zero().eval(); }});
  expect_pose_near(found.posterior.pose, Pose::Identity());
  EXPECT_LT((found.skew - rates).head<3>().norm(), 0.01);
  EXPECT_LT((found.skew - rates).tail<3>().norm(), 0.05);
}

TEST(IteratedUpdate, DoesNotTakeAFloorForTheCeilingBelowIt) {
  Mapped storey({{{-6, -6, -1.1}, {12, 0, 0}, {0, 12, 0}}});
  const Pose below(Eigen::Translation3d(0, 0, -3));
  const PoseBelief prior = {below, Mapped::kUsualPrior};
  const Cloud scan = storey.scan_from(below);
  EXPECT_EQ(storey.update.run(scan, prior, prior).residuals.matches, 0);
  FilterOptions two_sided;
  two_sided.one_sided_planes = false;
  EXPECT_GT(IteratedUpdate(storey.map, {}, two_sided).run(scan, prior, prior).residuals.matches,
            0.9 * scan.size());
}

TEST(MotionPrior, CostsAFarPoseMuchButNotWithoutBoundAndTakesTheNearestGuess) {
  const auto at = [](double x_m) { return Pose(Eigen::Translation3d(x_m, 0, 0)); };
  MotionPrior prior = {{{at(0), Mapped::kUsualPrior}}};
  const double variance_m2 = 0.02 * 0.02 + 0.05 * 0.05;
  EXPECT_NEAR(prior.cost(at(4)) - prior.cost(at(0)), 3 * std::log(1 + 16 / variance_m2 / 3), 1e-9);
  prior.guesses.push_back({at(4), Mapped::kUsualPrior});
  EXPECT_NEAR(prior.cost(at(4)), prior.cost(at(0)), 1e-9);
}

}  // namespace
}  // namespace rvoxel::estimation
