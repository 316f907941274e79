// Faults that begin in the middle of a run, and that the library finds scan by scan.

#include <gmock/gmock.h>

#include "odometry/ride.hpp"

namespace rvoxel {
namespace {

using Kind = Finding::Kind;

/// Swings at up to 200°/s while it strolls to and fro.
test::Ride stroll() {
  const auto path = [](double t) {
    return Pose(Eigen::Translation3d(std::sin(t), 0.1 * std::sin(4 * t), 0) *
                Eigen::AngleAxisd(0.7 * std::sin(5 * t) * std::cos(0.3 * t),
                                  Eigen::Vector3d(0, 0.28, 0.96)));
  };
  return {path, true};
}

/// The same, as an IMU feels it whose stamps are late by `late_s`.
test::Ride stroll_on_a_clock(const std::function<double(double)>& late_s) {
  return {[=, path = stroll().path](double t) { return path(t - late_s(t)); }};
}

TEST(Findings, ASoundRideHasNoneAndKeepsItsImu) {
  Odometry odometry;
  stroll().add_imu(odometry, -0.2, 4.2);
  EXPECT_LT(stroll().worst_error_m(odometry, 40), 0.04);
  const ScanResult last = odometry.process(stroll().scan(40));
  EXPECT_TRUE(last.is_inertial);
  EXPECT_EQ(last.imu_clock_shift_s, 0);
  EXPECT_THAT(odometry.findings(), testing::IsEmpty());
}

TEST(Findings, AnImuIsSetAsideWhileItsClockIsWrongAndTakenBackAfterwards) {
  Odometry odometry;
  stroll().add_imu(odometry, -0.2, 1.5);
  stroll_on_a_clock([](double) { return 0.7; }).add_imu(odometry, 1.505, 2.5);
  stroll().add_imu(odometry, 2.505, 6.2);
  EXPECT_LT(stroll().worst_error_m(odometry, 60), 0.15);
  const ScanResult last = odometry.process(stroll().scan(60));
  EXPECT_LT(stroll().error_m(last), 0.03);
  EXPECT_TRUE(last.is_inertial);
  ASSERT_EQ(odometry.findings().size(), 1);
  const Finding& found = odometry.findings()[0];
  EXPECT_EQ(found.kind, Kind::kImuDisagrees);
  EXPECT_NEAR(to_seconds(found.first_ns), 1.6, 0.15);
  EXPECT_GT(to_seconds(found.last_ns), 2.5);
}

TEST(Findings, AClockThatDriftsIsFollowedAndNamed) {
  Odometry odometry;
  stroll_on_a_clock([](double t) { return 0.006 * t; }).add_imu(odometry, -0.2, 6.4);
  EXPECT_LT(stroll().worst_error_m(odometry, 60), 0.04);
  EXPECT_NEAR(odometry.process(stroll().scan(60)).imu_clock_shift_s, -0.036, 0.006);
  ASSERT_EQ(odometry.findings().size(), 1);
  EXPECT_EQ(odometry.findings()[0].kind, Kind::kImuClockDrifts);
}

TEST(Findings, PointTimesFromZeroToOneAreTakenAsSharesOfTheSweep) {
  test::Ride ride = test::arc(3, 0.5);
  ride.point_times = true;
  Odometry odometry;
  for (int k = 0; k < 10; ++k) {
    Scan scan = ride.scan(k);
    scan.time_ns -= kNsPerSecond / 10;
    for (float& time_s : scan.point_times_s) time_s = 1 + 10 * time_s;
    const Pose truth = ride.path(-0.1).inverse() * ride.path(0.1 * k - 0.1);
    EXPECT_LT(minus(odometry.process(scan).T_world_lidar, truth).norm(), 0.02) << k;
  }
  ASSERT_EQ(odometry.findings().size(), 1);
  EXPECT_EQ(odometry.findings()[0].kind, Kind::kPointTimes);
}

TEST(Findings, PointTimesThatStartAgainMidwayAreNamed) {
  for (const int first : {0, 500}) {
    Odometry odometry;
    for (int k = 0; k < 7; ++k) {
      Scan scan = test::arc(0, 0).scan(k);
      scan.points.resize(1000);
      for (int i = 0; i < 1000; ++i)
        scan.point_times_s.push_back(1e-4F * static_cast<float>((first + i) % 1000));
      odometry.process(scan);
    }
    EXPECT_EQ(std::ranges::count(odometry.findings(), Kind::kPointTimes, &Finding::kind),
              first == 0 ? 0 : 1);
  }
}

TEST(Findings, TheBiasesOutlastADropoutOfTheImu) {
  const Eigen::Vector3d bias_rad_s(0.02, -0.01, 0.015);
  test::Ride standing = test::arc(0, 0);
  standing.point_times = true;
  Odometry odometry;
  for (int k = -40; k < 900; ++k) {
    if (k < 400 || k > 700) odometry.add_imu({k * kNsPerSecond / 200, bias_rad_s, {0, 0, 9.81}});
  }
  ScanResult result;
  for (int k = 0; k < 31; ++k) result = odometry.process(standing.scan(k));
  EXPECT_FALSE(result.is_inertial);
  for (int k = 31; k < 44 && !result.is_inertial; ++k) result = odometry.process(standing.scan(k));
  EXPECT_TRUE(result.is_inertial);
  EXPECT_LT((result.gyroscope_bias_rad_s - bias_rad_s).norm(), 0.002);
}

}  // namespace
}  // namespace rvoxel
