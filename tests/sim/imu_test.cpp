#include <gtest/gtest.h>

#include "core/so3.hpp"
#include "core/time.hpp"
#include "sim/simulator.hpp"

namespace rvoxel::sim {
namespace {

TEST(SimulatedImu, ReadsWhatTheFormulaGivesOnACircle) {
  constexpr double kRadiusM = 4;
  constexpr double kRateRadS = 0.5;
  const auto circle = [](double t) {
    return make_pose({0, 0, 0}, kRateRadS * t) * make_pose({0, -kRadiusM, 0}, 0);
  };
  const Imu imu(circle, 1, 10);
  constexpr int kSamples = 2000;
  Eigen::Vector3d rate = Eigen::Vector3d::Zero();
  Eigen::Vector3d force = Eigen::Vector3d::Zero();
  for (int i = 0; i < kSamples; ++i) {
    const ImuSample sample = imu.sample(i);
    const ImuBias bias = imu.bias(to_seconds(sample.time_ns));
    rate += (sample.angular_rate_rad_s - bias.gyroscope_rad_s) / kSamples;
    force += (sample.acceleration_m_s2 - bias.accelerometer_m_s2) / kSamples;
  }
  EXPECT_LT((rate - Eigen::Vector3d(0, 0, kRateRadS)).norm(), 3e-4);
  EXPECT_LT((force - Eigen::Vector3d(0, kRadiusM * kRateRadS * kRateRadS, 9.81)).norm(), 3e-3);
  EXPECT_GT(imu.bias(0).gyroscope_rad_s.norm(), 1e-3);
  EXPECT_NE(imu.bias(0).gyroscope_rad_s, imu.bias(9).gyroscope_rad_s);
}

TEST(SimulatedImu, IntegratesToTheGroundTruthThroughTheExtrinsic) {
  Simulator simulator({.scene = "corridor", .sensor = "os16", .scans = 100, .swing_deg_s = 200});
  const Pose& T_imu_lidar = simulator.sensor().T_imu_lidar;
  Pose T_world_imu = T_imu_lidar.inverse();
  Eigen::Vector3d velocity = Eigen::Vector3d::Zero();
  constexpr int kLastScan = 40;
  constexpr double kStepS = 0.005;
  io::Frame frame;
  for (int scan = 1; scan <= kLastScan; ++scan) {
    simulator.render(scan, frame);
    const ImuBias bias = simulator.true_bias(scan);
    for (const ImuSample& sample : frame.imu) {
      const Eigen::Matrix3d half_turn =
          so3::exp((sample.angular_rate_rad_s - bias.gyroscope_rad_s) * kStepS / 2);
      const Eigen::Vector3d acceleration =
          T_world_imu.linear() * half_turn * (sample.acceleration_m_s2 - bias.accelerometer_m_s2) -
          Eigen::Vector3d(0, 0, kGravityMS2);
      T_world_imu.translation() += (velocity + acceleration * kStepS / 2) * kStepS;
      velocity += acceleration * kStepS;
      T_world_imu.linear() = T_world_imu.linear() * half_turn * half_turn;
    }
  }
  const Pose truth = simulator.true_pose(kLastScan).pose;
  const Pose error = truth.inverse() * T_world_imu * T_imu_lidar;
  EXPECT_GT(truth.translation().norm(), 2);
  EXPECT_LT(error.translation().norm(), 0.05);
  EXPECT_LT(so3::log(error.linear()).norm(), 1 * kRadPerDeg);
}

TEST(SimulatedImu, CoversEveryScanAndIsMissingInAHole) {
  Simulator simulator({.scene = "corridor", .sensor = "os16", .scans = 4, .hole_at = 2});
  std::vector<TimeNs> steps_ms;
  TimeNs last_ns = 0;
  io::Frame frame;
  for (int scan = 0; scan < 4; ++scan) {
    simulator.render(scan, frame);
    const TimeNs start_ns = frame.scan.time_ns + to_nanoseconds(frame.scan.point_times_s.front());
    if (scan % 2 == 0) {
      EXPECT_LT(frame.imu.front().time_ns, start_ns);
    }
    EXPECT_GT(frame.imu.back().time_ns, frame.scan.time_ns);
    if (scan > 0) steps_ms.push_back((frame.imu.front().time_ns - last_ns) / 1'000'000);
    last_ns = frame.imu.back().time_ns;
  }
  EXPECT_EQ(steps_ms, (std::vector<TimeNs>{5, 995, 5}));
  EXPECT_EQ(simulator.true_pose(2).time_ns - simulator.true_pose(1).time_ns, 1'100'000'000);
}

}  // namespace
}  // namespace rvoxel::sim
