// Poses and IMU readings come from one formula, by differences, with no tracking between them.

#include "calibration/examination.hpp"

#include <gmock/gmock.h>

#include <functional>

#include "calibration/estimate.hpp"
#include "core/time.hpp"
#include "support/geometry.hpp"

namespace rvoxel::calibration {
namespace {

using Path = std::function<Pose(double)>;

Pose pose_of(const Eigen::Vector3d& turn_rad, const Eigen::Vector3d& place_m) {
  Pose pose(so3::exp(turn_rad));
  pose.translation() = place_m;
  return pose;
}

Pose waved(double t) {
  return pose_of({0.4 * std::sin(2.1 * t), 0.4 * std::sin(2.9 * t), 0.7 * std::sin(1.7 * t)},
                 {t, 0.3 * std::sin(2.5 * t), 0.2 * std::sin(3.3 * t)});
}

/// A slalom on level ground.
Pose driven(double t) {
  return pose_of({0, 0, std::atan2(3 * std::cos(1.5 * t), 8 + 0.8 * t)},
                 {8 * t + 0.4 * t * t, 2 * std::sin(1.5 * t), 0});
}

Pose standing(double /*t*/) {
  return Pose::Identity();
}

/// Four seconds, in which the IMU is sampled at 40 Hz and has biases, and the poses have noise.
Comparison compared(const Path& lidar, const Path& imu_carrier, const Rig& rig) {
  constexpr double kDt = 1e-3;
  test::Dice dice;
  std::vector<ScanResult> scans(40);
  for (int i = 0; ScanResult & scan : scans) {
    scan.time_ns = to_nanoseconds(0.1 * i);
    scan.T_world_lidar = lidar(0.1 * i++) * dice.pose(2e-4, 1e-3);
  }
  const Pose T_lidar_imu = rig.T_imu_lidar().inverse();
  std::vector<ImuSample> samples;
  for (int i = -12; i < 170; ++i) {
    const double t = 0.025 * i;
    const Pose before = imu_carrier(t - kDt) * T_lidar_imu;
    const Pose now = imu_carrier(t) * T_lidar_imu;
    const Pose after = imu_carrier(t + kDt) * T_lidar_imu;
    const Eigen::Vector3d force =
        (after.translation() - 2 * now.translation() + before.translation()) / (kDt * kDt) +
        Eigen::Vector3d(0, 0, imu::kGravityMS2);
    samples.push_back({to_nanoseconds(t - rig.time_offset_s),
                       so3::log(before.linear().transpose() * after.linear()) / (2 * kDt) +
                           Eigen::Vector3d(0.01, -0.005, 0.002),
                       (rig.is_negated ? -1 : 1) * (now.linear().transpose() * force) +
                           Eigen::Vector3d(0.05, 0.02, -0.04)});
  }
  return {scans, samples, 0.15};
}

double degrees_off(const Rig& a, const Rig& b) {
  return so3::log(a.R_imu_lidar.transpose() * b.R_imu_lidar).norm() / kRadPerDeg;
}

TEST(Examination, FindsAnyRigOfAHandHeldSensor) {
  test::Dice dice(5);
  for (const bool is_negated : {false, true}) {
    const Rig rig = {so3::exp(dice.vector(2)), dice.vector(0.2), dice.uniform(-0.1, 0.1),
                     is_negated};
    const Examination found = examine(compared(waved, waved, rig), {});
    EXPECT_EQ(found.agreement, Agreement::kAgree);
    EXPECT_TRUE(found.contradicts_mounting);
    const RigEstimate estimate = estimate_of(found.free, {});
    EXPECT_THAT(estimate.open_parts, testing::IsEmpty());
    EXPECT_EQ(estimate.rig.is_negated, is_negated);
    EXPECT_LT(degrees_off(estimate.rig, rig), 0.2);
    EXPECT_LT((estimate.rig.lever_m - rig.lever_m).norm(), 0.02);
    EXPECT_NEAR(estimate.rig.time_offset_s, rig.time_offset_s, 0.001);
  }
}

TEST(Examination, OfACarFindsTheRotationAndLeavesTheLeverArmsHeightOpen) {
  const Rig rig = {so3::exp({0, 0, 2.5}), {-0.8, 0.3, -0.7}};
  const RigEstimate estimate = estimate_of(examine(compared(driven, driven, rig), {}).free, {});
  EXPECT_LT(degrees_off(estimate.rig, rig), 1);
  EXPECT_NEAR(estimate.rig.lever_m.x(), -0.8, 0.1);
  EXPECT_NEAR(estimate.rig.lever_m.z(), 0, 0.02);
  EXPECT_THAT(estimate.open_parts, testing::ElementsAre(testing::EndsWith("z")));
}

TEST(Examination, AtRestContradictsNothingAndFindsNothing) {
  const Examination found = examine(compared(standing, standing, {so3::exp({2, 0, 0})}), {});
  EXPECT_EQ(found.agreement, Agreement::kAgree);
  EXPECT_FALSE(found.contradicts_mounting);
  const RigEstimate estimate = estimate_of(found.free, {});
  EXPECT_FALSE(estimate.has_rotation || estimate.has_time_offset);
}

TEST(Examination, TellsWhichSensorStandsStillOrThatTheyAreUnrelated) {
  const Path other = [](double t) { return waved(2.3 * t + 1); };
  EXPECT_EQ(examine(compared(waved, standing, {}), {}).agreement, Agreement::kDeadGyroscope);
  EXPECT_EQ(examine(compared(standing, waved, {}), {}).agreement, Agreement::kStillScans);
  EXPECT_EQ(examine(compared(waved, other, {}), {}).agreement, Agreement::kUnrelated);
  EXPECT_EQ(examine({{}, {}, 0.1}, {}).agreement, Agreement::kUnknown);
}

}  // namespace
}  // namespace rvoxel::calibration
