#include "odometry/tracker.hpp"

#include <gtest/gtest.h>

#include "map/voxel_map.hpp"
#include "support/geometry.hpp"

namespace rvoxel {
namespace {

// A motion that is nothing but a belief in the pose.
class Believed : public estimation::MotionModel {
 public:
  explicit Believed(PoseBelief belief) : belief_(std::move(belief)) {}

  std::unique_ptr<MotionModel> clone() const override { return std::make_unique<Believed>(*this); }
  void predict(const estimation::ScanSpan& /*span*/) override {}
  PoseBelief belief() const override { return belief_; }
  void inflate(const Vector6d& /*innovation*/) override {}
  void correct(const PoseBelief& posterior) override { belief_ = posterior; }
  void jump(const PoseBelief& posterior) override { belief_ = posterior; }
  std::vector<Pose> path(std::size_t count) const override { return {count, Pose::Identity()}; }
  estimation::Kinematics kinematics() const override { return {belief_.pose}; }

 private:
  PoseBelief belief_;
};

const Matrix6d kUsualPrior = isotropic_covariance(0.007, 0.02);

OdometryOptions with_three_metre_voxels() {
  OdometryOptions sized;
  sized.map.voxel_size_m = 3;
  return sized;
}

// A map of a place, with a copy of it at each of `shifts_m`, and a tracker that has seen scans fit
// it.
struct Tracked {
  explicit Tracked(std::vector<test::Patch> place, const std::vector<double>& shifts_m = {})
      : seen(std::move(place)), map(options.map, options.noise) {
    ModuleTimes times;
    const Cloud first = test::seen_from(Pose::Identity(), test::sample(seen, 2500, 0.01, dice));
    map.insert(first, {}, times);
    tracker.start(first, Pose::Identity(), 3);
    Decision decision = decide(Pose::Identity(), {Pose::Identity(), kUsualPrior});
    tracker.learn(decision, 3);
    for (const double shift_m : shifts_m) {
      decision.fitted.registration.posterior.pose = Eigen::Translation3d(shift_m, 0, 0);
      map.insert(first, {decision.fitted.pose()}, times);
      tracker.learn(decision, 3);
    }
  }

  Decision decide(const Pose& pose, const PoseBelief& predicted, bool inertial = false) {
    preprocess::Preprocessed scan;
    scan.cloud.points = test::seen_from(pose, test::sample(seen, 900, 0.01, dice));
    const Believed motion(predicted);
    preprocess::Downsampler downsampler;
    const ReducedScan reduced(scan, motion, 1, downsampler);
    const ScanFitter fitter(reduced, motion, {map, options.noise, options.filter}, options, true);
    return tracker.decide(fitter, {{predicted}, predicted.pose, inertial});
  }

  OdometryOptions options = with_three_metre_voxels();
  std::vector<test::Patch> seen;
  test::Dice dice;
  map::VoxelMap map;
  Tracker tracker{options.tracking};
};

void expect_pose_near(const Pose& pose, const Pose& expected) {
  EXPECT_LT(minus(pose, expected).head<3>().norm(), 0.03 * kRadPerDeg);
  EXPECT_LT(minus(pose, expected).tail<3>().norm(), 0.003);
}

std::vector<test::Patch> corridor(double from_m, double to_m) {
  const Eigen::Vector3d length(to_m - from_m, 0, 0);
  return {{{from_m, -1.2, -1.1}, length, {0, 2.5, 0}},
          {{from_m, -1.2, 1.6}, length, {0, 2.5, 0}},
          {{from_m, -1.2, -1.1}, length, {0, 0, 2.7}},
          {{from_m, 1.3, -1.1}, length, {0, 0, 2.7}}};
}

TEST(Tracker, TakesAScanNearItsPredictionAsGood) {
  Tracked yard(test::courtyard());
  for (int trial = 0; trial < 5; ++trial) {
    const Pose pose = yard.dice.pose(0.3, 1);
    const Decision decision = yard.decide(pose, {pose * yard.dice.pose(0.005, 0.02), kUsualPrior});
    expect_pose_near(decision.fitted.pose(), pose);
    EXPECT_EQ(decision.state, Tracking::kGood);
    EXPECT_FALSE(decision.recovered);
    EXPECT_TRUE(decision.enters_map);
  }
}

TEST(Tracker, KeepsThePredictionAlongAFeaturelessCorridorAndSaysSo) {
  Tracked tunnel(corridor(-20, 20));
  const Decision decision =
      tunnel.decide(Pose::Identity(), {Pose(Eigen::Translation3d(0.3, 0.03, -0.02)), kUsualPrior});
  expect_pose_near(decision.fitted.pose(), Pose(Eigen::Translation3d(0.3, 0, 0)));
  EXPECT_NEAR(decision.fitted.registration.posterior.covariance(3, 3), 0.02 * 0.02, 1e-5);
  EXPECT_EQ(decision.state, Tracking::kDegraded);
  EXPECT_EQ(decision.doubt, Doubt::kOpenDirection);
}

TEST(Tracker, RecoversFromTurnsFarOutsideThePrior) {
  Tracked yard(test::courtyard());
  for (const Vector6d& turn : {Vector6d(0, 0, 0.87, 0.1, 0, 0), Vector6d(0, -0.6, 0, 0, 0.2, 0)}) {
    const Pose pose = plus(Pose::Identity(), turn);
    const Decision decision = yard.decide(pose, {Pose::Identity(), kUsualPrior});
    expect_pose_near(decision.fitted.pose(), pose);
    EXPECT_TRUE(decision.recovered);
    EXPECT_EQ(decision.state, Tracking::kGood);
  }
}

TEST(Tracker, RecoversFromAShiftOfMetresAndCallsItALeap) {
  Tracked yard(test::courtyard());
  const Pose pose = plus(Pose::Identity(), Vector6d(0, 0, 0.05, 3.3, 0.4, 0));
  const Decision decision = yard.decide(pose, {Pose::Identity(), kUsualPrior});
  expect_pose_near(decision.fitted.pose(), pose);
  EXPECT_TRUE(decision.recovered);
  EXPECT_EQ(decision.doubt, Doubt::kLeap);
  EXPECT_NEAR(decision.alternative[3], -3.3, 0.01);
}

TEST(Tracker, TakesNoTurnThatTheGyroscopeRulesOutHoweverWellItFits) {
  Tracked yard(test::courtyard());
  const Pose turned = plus(Pose::Identity(), Vector6d(0, 0, 0.87, 0, 0, 0));
  const Decision decision = yard.decide(turned, {Pose::Identity(), kUsualPrior}, true);
  EXPECT_LT(so3::log(decision.fitted.pose().linear()).norm(), 15 * kRadPerDeg);
  EXPECT_EQ(decision.state, Tracking::kLost);
  EXPECT_FALSE(decision.enters_map);
}

TEST(Tracker, AmongEqualBaysTheMotionDecidesOrElseTheScanIsDoubtedAndNotMapped) {
  std::vector<test::Patch> bay = corridor(-1.2, 1.3);
  for (const double x_m : {-1.2, 1.3}) bay.push_back({{x_m, -0.9, -0.8}, {0, 1.9, 0}, {0, 0, 2.1}});
  Tracked row(bay, {-3, 3});
  const Pose nearby(Eigen::Translation3d(0.6, 0, 0));
  const Decision guided = row.decide(Pose::Identity(), {nearby, isotropic_covariance(0.007, 0.6)});
  expect_pose_near(guided.fitted.pose(), Pose::Identity());
  EXPECT_EQ(guided.state, Tracking::kGood);

  const Decision unguided = row.decide(Pose::Identity(), {nearby, isotropic_covariance(0.007, 5)});
  EXPECT_EQ(unguided.doubt, Doubt::kAmbiguous);
  EXPECT_NEAR(std::abs(unguided.alternative[3]), 3, 0.05);
  EXPECT_FALSE(unguided.enters_map);
}

}  // namespace
}  // namespace rvoxel
