#include <gtest/gtest.h>

#include "core/time.hpp"
#include "estimation/constant_velocity.hpp"
#include "estimation/inertial.hpp"
#include "support/geometry.hpp"

namespace rvoxel::estimation {
namespace {

constexpr double kNudge = 1e-6;

TEST(ConstantVelocity, JacobianEqualsFiniteDifferences) {
  test::Dice dice;
  ConstantVelocity::State state = {dice.pose(1, 10), Vector6d::Zero()};
  state.rates << dice.vector(2), dice.vector(10);
  for (int k = 0; k < 6; ++k) {
    ConstantVelocity::State faster = state;
    faster.rates[k] += kNudge;
    EXPECT_LT((minus(faster.after(0.5).pose, state.after(0.5).pose) / kNudge -
               state.pose_by_rates(0.5).col(k))
                  .norm(),
              1e-5);
    const ConstantVelocity::State moved = {plus(state.pose, kNudge * Vector6d::Unit(k)),
                                           state.rates};
    EXPECT_LT(
        (minus(moved.after(0.5).pose, state.after(0.5).pose) / kNudge - Vector6d::Unit(k)).norm(),
        1e-5);
  }
}

TEST(ConstantVelocity, LearnsAnySpeedFromOneStepAndThenHasThePapersPrior) {
  ConstantVelocity motion({}, {}, {});
  motion.predict({.time_ns = 100'000'000});
  motion.correct({Pose(Eigen::Translation3d(3.5, 0, 0)), isotropic_covariance(1e-6, 1e-5)});
  motion.predict({.time_ns = 200'000'000});
  EXPECT_NEAR(motion.belief().pose.translation().x(), 7, 1e-3);
  EXPECT_NEAR(motion.belief().covariance(0, 0), 0.5e-4, 1e-7);
  EXPECT_NEAR(motion.belief().covariance(3, 3), 1e-4, 1e-7);
}

TEST(ConstantVelocity, AdaptiveNoiseWidensThePriorOfAJerkyMotion) {
  const auto prior_variance = [](bool adaptive) {
    FilterOptions options;
    options.adaptive_noise = adaptive;
    ConstantVelocity motion(options, {}, {});
    for (int k = 1; k <= 10; ++k) {
      motion.predict({.time_ns = k * 100'000'000LL});
      motion.correct(
          {Pose(Eigen::Translation3d(0.05 * (k % 2), 0, 0)), isotropic_covariance(1e-6, 1e-5)});
    }
    motion.predict({.time_ns = 1'100'000'000});
    return motion.belief().covariance(3, 3);
  };
  EXPECT_NEAR(std::sqrt(prior_variance(true)), 0.1, 0.02);
  EXPECT_NEAR(std::sqrt(prior_variance(false)), 0.01, 0.001);
}

// Scans of foliage confirm any prediction, so small corrections do not show that the motion is
// calm.
TEST(ConstantVelocity, OnlyASensorThatStandsGetsANarrowerPriorThanTheSettingsGive) {
  const auto prior_sigma_m = [](double speed_m_s, double period_s) {
    ConstantVelocity motion({}, {}, {});
    for (int k = 1; k <= 60; ++k) {
      motion.predict({.time_ns = to_nanoseconds(k * period_s)});
      motion.correct({Pose(Eigen::Translation3d(speed_m_s * k * period_s, 0, 0)),
                      isotropic_covariance(1e-6, 1e-5)});
    }
    motion.predict({.time_ns = to_nanoseconds(61 * period_s)});
    return std::sqrt(motion.belief().covariance(3, 3));
  };
  EXPECT_LT(prior_sigma_m(0, 0.1), 0.001);
  EXPECT_NEAR(prior_sigma_m(1, 0.1), 0.01, 1e-4);
  EXPECT_NEAR(prior_sigma_m(1, 1), 0.15, 1e-3);  // Not the metre that would start a search.
}

TEST(MotionNoise, FollowsTheCorrectionsBetweenItsBounds) {
  const auto linear_after = [](double correction, double least_share, bool may_rise) {
    MotionNoise noise({0.5, 1}, least_share, may_rise, false);
    for (int k = 0; k < 100; ++k) noise.learn(correction * Vector6d::Unit(3), 0.01);
    return noise.linear();
  };
  EXPECT_NEAR(linear_after(0.02, 0.001, false), 0.04, 1e-6);
  EXPECT_EQ(linear_after(0, 0.001, false), 0.001);
  EXPECT_EQ(linear_after(0.02, 1, true), 1);
  EXPECT_NEAR(linear_after(0.3, 1, true), 9, 1e-6);
  EXPECT_EQ(linear_after(0.3, 0.001, false), 1);
}

TEST(Inertial, TrustsAnAgreeingGyroscopeMoreOnlyIfTheScansAreDeskewed) {
  imu::History imu;
  for (int k = -40; k < 800; ++k) imu.add({k * 5'000'000LL, {0, 0, 0}, {0, 0, 9.81}});
  const auto prior_deg = [&](double first_s) {
    Inertial motion({}, imu, {0, first_s}, {});
    for (int k = 1; k <= 35; ++k) {
      motion.predict({k * 100'000'000LL, first_s});
      if (k < 35) motion.correct({Pose::Identity(), isotropic_covariance(1e-5, 1e-4)});
    }
    return std::sqrt(motion.belief().covariance(2, 2)) / kRadPerDeg;
  };
  EXPECT_NEAR(prior_deg(0), 0.7, 0.05);
  EXPECT_LT(prior_deg(-0.1), 0.1);
}

TEST(ConditionOnPose, EqualsTheKalmanUpdateOfTheWholeState) {
  using Matrix12d = Eigen::Matrix<double, 12, 12>;
  test::Dice dice;
  Matrix12d root;
  Eigen::Matrix<double, 6, 12> h;
  for (int i = 0; i < root.size(); ++i) root(i) = dice.normal(0.1);
  for (int i = 0; i < h.size(); ++i) h(i) = dice.normal(1);
  const Matrix12d prior = root.lazyProduct(root.transpose());
  const Matrix6d noise = dice.covariance(0.1, 0.1);
  const Vector6d measured(0.01, -0.02, 0.03, 0.1, 0.2, -0.1);

  const Eigen::Matrix<double, 6, 12> shared = h.lazyProduct(prior);
  const Eigen::Matrix<double, 12, 6> gain = shared.transpose().lazyProduct(
      inverse_of_covariance(shared.lazyProduct(h.transpose()) + noise));
  const Eigen::Matrix<double, 12, 1> change = gain.lazyProduct(measured);
  const Matrix12d posterior = prior - gain.lazyProduct(shared);

  Matrix12d covariance = prior;
  const PoseBelief pose = {plus(Pose::Identity(), h.lazyProduct(change)),
                           h.lazyProduct(posterior).eval().lazyProduct(h.transpose())};
  EXPECT_TRUE(condition_on_pose<12>(covariance, h, Pose::Identity(), pose).isApprox(change, 1e-8));
  EXPECT_TRUE(covariance.isApprox(posterior, 1e-8));
}

}  // namespace
}  // namespace rvoxel::estimation
