#include <gtest/gtest.h>

#include "refine/refining.hpp"

namespace rvoxel::refine {
namespace {

/// The worst tilt of a level drive round a circle at 10 m/s, whose odometry pitches up by 1° at an
/// ambiguous scan.
double tilt_deg(int imu_rate_hz, double made_up_m_s2 = 0) {
  constexpr double kRadiusM = 100;
  constexpr double kRateRadS = 0.1;
  std::vector<Pose> truth;
  for (int i = 0; i < 120; ++i) {
    const double yaw_rad = kRateRadS * i;
    truth.push_back(test::pose_at(
        kRadiusM * Eigen::Vector3d(std::sin(yaw_rad), -std::cos(yaw_rad), 0), yaw_rad));
  }
  std::vector<Keyframe> scans = test::scans_at(truth);
  test::slip(scans, 60, {0, kRadPerDeg, 0, 0, 0, 0});
  scans[60].odometry.tracking = Tracking::kDegraded;
  scans[60].odometry.covariance = isotropic_covariance(3 * kRadPerDeg, 0.01);
  std::vector<ImuSample> imu;
  for (int k = 0; imu_rate_hz > 0 && k <= 120 * imu_rate_hz; ++k) {
    const double wrong_m_s2 = k / imu_rate_hz == 20 ? made_up_m_s2 : 0;
    imu.push_back(
        {k * kNsPerSecond / imu_rate_hz, {0.002, 0, kRateRadS}, {0.1, 1, 9.81 + wrong_m_s2}});
  }
  double worst_deg = 0;
  for (const Pose& pose : test::poses_of(test::refined(scans, imu))) {
    worst_deg = std::max(std::acos(std::min(pose(2, 2), 1.0)) / kRadPerDeg, worst_deg);
  }
  return worst_deg;
}

TEST(InertialFactors, GravityLevelsAPathAtAnyRateFromTenHertzInSpiteOfBiases) {
  const double without_deg = tilt_deg(0);
  EXPECT_NEAR(without_deg, 1, 1e-6);
  for (const int rate_hz : {10, 100}) EXPECT_LT(tilt_deg(rate_hz), without_deg / 3) << rate_hz;
}

TEST(InertialFactors, ReadingsThatThePosesContradictAreLeftOut) {
  EXPECT_NEAR(tilt_deg(10, 1.5), tilt_deg(10), 0.02);
}

}  // namespace
}  // namespace rvoxel::refine
