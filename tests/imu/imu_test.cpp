#include <gtest/gtest.h>

#include <limits>

#include "core/time.hpp"
#include "imu/preintegration.hpp"
#include "imu/track.hpp"
#include "support/geometry.hpp"

namespace rvoxel::imu {
namespace {

constexpr double kNudge = 1e-6;

State random_state(test::Dice& dice) {
  return {dice.pose(1, 10), dice.vector(5), dice.vector(0.05), dice.vector(0.2), dice.vector(6)};
}

State::Error difference(const State& a, const State& b) {
  State::Error error;
  error << minus(a.T_world_imu, b.T_world_imu), a.velocity_m_s - b.velocity_m_s,
      a.gyroscope_bias_rad_s - b.gyroscope_bias_rad_s,
      a.accelerometer_bias_m_s2 - b.accelerometer_bias_m_s2, a.gravity_m_s2 - b.gravity_m_s2;
  return error;
}

TEST(ImuState, JacobiansEqualFiniteDifferences) {
  test::Dice dice;
  const State state = random_state(dice);
  const Step step = {0.01, dice.vector(2), dice.vector(8)};
  const Pose T_imu_lidar = dice.pose(1, 0.5);
  State::Matrix transition = State::Matrix::Identity();
  state.apply_transition(step, transition);
  State later = state;
  later.advance(step);

  for (int k = 0; k < State::kSize; ++k) {
    State nudged = state;
    nudged.add(kNudge * State::Error::Unit(k));
    const Vector6d seen = minus(nudged.T_world_imu * T_imu_lidar, state.T_world_imu * T_imu_lidar);
    EXPECT_LT((seen / kNudge - state.lidar_jacobian(T_imu_lidar).col(k)).norm(), 1e-5) << k;
    nudged.advance(step);
    EXPECT_LT((difference(nudged, later) / kNudge - transition.col(k)).norm(), 1e-5) << k;
  }
}

TEST(ImuState, IntegratingBackUndoesIntegratingForward) {
  test::Dice dice;
  History imu;
  for (int k = 0; k < 30; ++k) imu.add({k * 5'000'000LL, dice.vector(2), dice.vector(8)});
  const State start = random_state(dice);
  State state = start;
  for (const Step& step : imu.steps(12'345'678, 123'456'789)) state.advance(step);
  EXPECT_GT(difference(state, start).norm(), 0.1);
  for (const Step& step : imu.steps(123'456'789, 12'345'678)) state.advance(step);
  EXPECT_LT(difference(state, start).norm(), 1e-12);
}

TEST(ImuHistory, InterpolatesMarksGapsAndIgnoresBadSamples) {
  const Eigen::Vector3d one = Eigen::Vector3d::Ones();
  History imu;
  imu.add({0, one, one});
  imu.add({5'000'000, one * std::numeric_limits<double>::quiet_NaN(), one});
  imu.add({10'000'000, 3 * one, one});
  imu.add({9'000'000, 100 * one, one});
  imu.add({kNsPerSecond, one, one});
  EXPECT_EQ(imu.at(5'000'000).angular_rate_rad_s, 2 * one);
  EXPECT_TRUE(imu.at(5'000'000).measured);
  EXPECT_FALSE(imu.at(500'000'000).measured);
  EXPECT_TRUE(imu.has_sample_near(100'000'000));
  EXPECT_FALSE(imu.has_sample_near(500'000'000));
  EXPECT_TRUE(imu.covers(0, 10'000'000));
  EXPECT_FALSE(imu.covers(-1, 10'000'000));
  EXPECT_FALSE(imu.covers(0, 10'000'001));
  EXPECT_FALSE(imu.covers(kNsPerSecond, kNsPerSecond + 1));
}

/// An IMU that goes round a circle of 2 m at 1 rad/s without gravity, with x ahead.
History circling(int rate_hz) {
  History imu;
  for (int k = 0; k <= 2 * rate_hz; ++k)
    imu.add({k * kNsPerSecond / rate_hz, {0, 0, 1}, {0, 2, 0}});
  return imu;
}

TEST(Preintegration, GivesTheCirclesFormulaAtAnyRate) {
  for (const int rate_hz : {10, 200, 1000}) {
    const State change =
        Preintegration(circling(rate_hz), 33'000'000, 1'033'000'000, Vector6d::Zero()).change;
    const double bound = rate_hz == 10 ? 2e-3 : 2e-5;
    EXPECT_NEAR(so3::log(change.T_world_imu.linear()).z(), 1, 1e-9);
    EXPECT_LT((change.velocity_m_s - 2 * Eigen::Vector3d(std::cos(1) - 1, std::sin(1), 0)).norm(),
              bound);
    EXPECT_LT((change.T_world_imu.translation() -
               2 * Eigen::Vector3d(std::sin(1) - 1, 1 - std::cos(1), 0))
                  .norm(),
              bound);
  }
}

TEST(Preintegration, ItsDerivativeByTheBiasesEqualsIntegratingAgain) {
  test::Dice dice;
  History imu;
  for (int k = 0; k < 60; ++k) imu.add({k * 5'000'000LL, dice.vector(2), dice.vector(8)});
  const Vector6d biases = Vector6d::Constant(0.05);
  const Preintegration readings(imu, 1'000'000, 280'000'000, biases);
  for (int k = 0; k < 6; ++k) {
    const Preintegration nudged(imu, 1'000'000, 280'000'000, biases + kNudge * Vector6d::Unit(k));
    const State::Error seen = difference(nudged.change, readings.change) / kNudge;
    EXPECT_LT((seen.head<9>() - readings.by_biases.col(k)).norm(), 1e-4) << k;
  }
}

TEST(ImuTrack, AgreesWithPreintegrationBetweenItsSteps) {
  const History imu = circling(200);
  const std::vector<Step> steps = imu.coarse_steps(0, 2 * kNsPerSecond);
  const Vector6d biases(0.01, 0.02, 0.03, 0.1, 0.2, 0.3);
  const Pose found = Track(steps, 5, biases.head<3>(), biases.tail<3>()).at(6.234);
  EXPECT_LT(minus(found, Preintegration(imu, 0, 1'234'000'000, biases).change.T_world_imu).norm(),
            1e-9);
}

}  // namespace
}  // namespace rvoxel::imu
