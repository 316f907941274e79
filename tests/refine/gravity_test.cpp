#include "refine/gravity.hpp"

#include <gtest/gtest.h>

#include "refine/scans.hpp"

namespace rvoxel::refine {
namespace {

/// The readings of a level sensor that turns and speeds up for 9 s, with an IMU at an odd angle.
std::vector<GravityReading> readings_of_a_turn(bool has_gap) {
  const Eigen::Vector3d acceleration_m_s2(1.5, 0, 0);
  const Eigen::Vector3d rate_rad_s(0, 0, 0.4);
  const Pose T_imu_lidar(so3::exp({2, -1, 0.5}));
  GravityMeter meter;
  std::vector<ImuSample> samples;
  for (int tick = 0; tick <= 180; ++tick) {
    const double time_s = tick / 20.0;
    const Pose pose(so3::exp(time_s * rate_rad_s));
    const Eigen::Vector3d force_m_s2 = acceleration_m_s2 + Eigen::Vector3d(0, 0, 9.81);
    if (!has_gap || tick / 10 != 10) {
      samples.push_back({to_nanoseconds(time_s), T_imu_lidar.linear() * rate_rad_s,
                         T_imu_lidar * (pose.inverse() * force_m_s2)});
    }
    if (tick % 10 != 0) continue;
    ScanResult result;
    result.time_ns = to_nanoseconds(time_s);
    result.T_world_lidar = pose;
    result.velocity_world_m_s = time_s * acceleration_m_s2;
    meter.add(result, samples, T_imu_lidar);
    samples.clear();
  }
  return meter.readings();
}

TEST(GravityMeter, TakesTheAccelerationOutOfWhatTheImuFeels) {
  const std::vector<GravityReading> readings = readings_of_a_turn(false);
  ASSERT_EQ(readings.size(), 1);
  EXPECT_EQ(readings[0].scan, 10);
  EXPECT_LT((readings[0].up_m_s2 - Eigen::Vector3d(0, 0, 9.81)).norm(), 0.002);
}

TEST(GravityMeter, GivesNoReadingAcrossAGapInTheSamples) {
  EXPECT_TRUE(readings_of_a_turn(true).empty());
}

}  // namespace
}  // namespace rvoxel::refine
