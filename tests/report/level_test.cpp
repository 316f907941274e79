#include "report/run_page/level.hpp"

#include <gtest/gtest.h>

#include "support/geometry.hpp"

namespace rvoxel::report {
namespace {

double degrees_between(const Eigen::Vector3d& a, const Eigen::Vector3d& b) {
  return std::atan2(a.cross(b).norm(), a.dot(b)) / kRadPerDeg;
}

TEST(FeltUp, IsGravitysOppositeForAnyMountingWhileTheSensorSpeedsUpAndTurns) {
  test::Dice dice;
  for (int trial = 0; trial < 10; ++trial) {
    const Eigen::Vector3d up = dice.vector(1).normalized();
    const Eigen::Vector3d acceleration_m_s2 = dice.vector(2);
    const Pose T_imu_lidar = dice.pose(2, 0.1);
    FeltUp felt;
    for (int k = 0; k < 30; ++k) {
      EXPECT_TRUE(k > 10 || !felt.direction());
      ScanResult result;
      result.time_ns = k * TimeNs{100'000'000};
      result.T_world_lidar = dice.pose(1, 1);
      result.velocity_world_m_s = acceleration_m_s2 * k / 10;
      const Eigen::Matrix3d R_imu_world = (T_imu_lidar * result.T_world_lidar.inverse()).linear();
      const ImuSample sample = {.acceleration_m_s2 = R_imu_world * (9.81 * up + acceleration_m_s2)};
      felt.add(result, {&sample, 1}, T_imu_lidar);
    }
    EXPECT_LT(degrees_between(felt.direction().value(), up), 1e-6);
  }
}

TEST(GroundNormal, IsFoundAmongWallsAndRoofsFromATiltedSensor) {
  test::Dice dice;
  for (int trial = 0; trial < 10; ++trial) {
    const Eigen::Matrix3d R_world_level = so3::exp(0.6 * dice.vector(1).normalized());
    std::vector<MapPlane> planes;
    const auto add = [&](int count, double slope_deg) {
      for (int i = 0; i < count; ++i) {
        Eigen::Matrix3d axes = R_world_level * so3::exp(dice.vector(0.01)) *
                               so3::exp({0, (slope_deg - 90) * kRadPerDeg, 0});
        if (i % 2 == 0) axes = -axes;
        planes.push_back({dice.vector(10), axes, {0.01, 0.5, 0.8}});
      }
    };
    add(100, 0);
    add(300, 90);
    add(20, 25);
    const std::optional<Eigen::Vector3d> up = ground_normal(planes, std::deque<ScanRecord>(3));
    EXPECT_LT(degrees_between(up.value(), R_world_level.col(2)), 0.3);
  }
}

TEST(GroundNormal, IsUnknownAmongWallsAlone) {
  const std::vector<MapPlane> walls = {{{0, 0, 0}, Eigen::Matrix3d::Identity(), {0.01, 1, 1}}};
  EXPECT_FALSE(ground_normal(walls, std::deque<ScanRecord>(1)));
}

}  // namespace
}  // namespace rvoxel::report
