#include "calibration/verdict.hpp"

#include "core/so3.hpp"
#include "support/refusal.hpp"

namespace rvoxel::calibration {
namespace {

using test::says;
using testing::ElementsAre;
using testing::IsEmpty;

class Verdicts : public testing::Test {
 protected:
  Verdicts() {
    examination.agreement = Agreement::kAgree;
    for (RigFit* fit : {&examination.free, &examination.held}) fit->time_offset_sigma_s = 0.001;
  }

  void find_yaw(double yaw_rad) {
    examination.free.rig.R_imu_lidar = so3::exp({0, 0, yaw_rad});
    examination.contradicts_mounting = true;
  }

  calibration::Setup stated;
  Evidence evidence;
  Examination& examination = evidence.examination;
};

TEST_F(Verdicts, AContradictedExtrinsicGivesWayOnlyOnRequest) {
  stated.odometry.imu.T_imu_lidar = Pose(so3::exp({0, 0, -1}));
  find_yaw(1);
  const Verdict unasked = judge(stated, evidence, false);
  EXPECT_FALSE(unasked.used.input.use_imu);
  EXPECT_THAT(
      unasked.warnings,
      ElementsAre(says("inverse fits", "imu.T_imu_lidar=[[0.5403,-0.8415,", "--calibrate")));
  EXPECT_TRUE(unasked.found);

  const Verdict asked = judge(stated, evidence, true);
  EXPECT_TRUE(asked.used.input.use_imu);
  EXPECT_TRUE(asked.used.odometry.imu.T_imu_lidar.value().linear().isApprox(so3::exp({0, 0, 1})));
  EXPECT_THAT(asked.warnings, IsEmpty());
}

TEST_F(Verdicts, AnOffsetIsTakenUnlessAnotherIsStatedOrItIsTooSmallToMatter) {
  stated.odometry.imu.T_imu_lidar = Pose::Identity();
  examination.held.rig.time_offset_s = 0.003;
  EXPECT_FALSE(judge(stated, evidence, false).found);
  examination.held.rig.time_offset_s = 0.03;
  EXPECT_EQ(judge(stated, evidence, false).used.input.imu_time_offset_s, 0.03);

  evidence.base_offset_s = stated.input.imu_time_offset_s = 0.2;
  const Verdict verdict = judge(stated, evidence, false);
  EXPECT_FALSE(verdict.used.input.use_imu);
  EXPECT_THAT(verdict.warnings, ElementsAre(says("input.imu_time_offset_s=0.2300")));
}

TEST_F(Verdicts, ARotationThatTheMotionLeftOpenIsNeverUsed) {
  examination.free.rotation_covariance_rad2(2, 2) = 0.5;
  const Verdict unrefuted = judge(stated, evidence, true);
  EXPECT_TRUE(unrefuted.used.input.use_imu);
  EXPECT_FALSE(unrefuted.used.odometry.imu.T_imu_lidar);
  EXPECT_THAT(unrefuted.warnings, ElementsAre(says("no extrinsic is given")));

  find_yaw(2);
  const Verdict refuted = judge(stated, evidence, true);
  EXPECT_FALSE(refuted.used.input.use_imu);
  EXPECT_THAT(refuted.warnings, ElementsAre(says("left open the rotation about z")));
}

}  // namespace
}  // namespace rvoxel::calibration
