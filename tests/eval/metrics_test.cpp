#include <gmock/gmock.h>

#include "eval/statistics.hpp"
#include "paths.hpp"

namespace rvoxel::test {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;

const Pose kOtherWorld = pose_of({0.3, -1.1, 2.0}, {100, -50, 7});

TEST(Statistics, MatchAHandCalculation) {
  const eval::Statistics s = eval::statistics_of({4, 1, 2, 9}).value();
  EXPECT_DOUBLE_EQ(s.rmse, std::sqrt(25.5));
  EXPECT_DOUBLE_EQ(s.mean, 4);
  EXPECT_DOUBLE_EQ(s.median, 3);
  EXPECT_DOUBLE_EQ(s.sigma, std::sqrt(9.5));
  EXPECT_DOUBLE_EQ(s.min, 1);
  EXPECT_DOUBLE_EQ(s.max, 9);
  EXPECT_FALSE(eval::statistics_of({}));
}

TEST(Evaluate, FindsNoErrorInTheSamePathFromAnotherWorldFrame) {
  for (unsigned seed = 0; seed < 10; ++seed) {
    const Trajectory truth = winding_path(150, seed);
    for (const char* align : {"se3", "sim3", "origin"}) {
      const eval::Evaluation e = score(reframed(truth, kOtherWorld), truth, {.align = align});
      EXPECT_LT(e.ate_m.value().max, 1e-9);
      EXPECT_LT(e.rpe_m.value().max, 1e-9);
      EXPECT_LT(e.drift.value().translation_percent, 1e-9);
      EXPECT_LT(e.end_to_end_m.value(), 1e-9);
      EXPECT_THAT(e.warnings, IsEmpty());
    }
  }
}

TEST(Evaluate, KeepsAnOffsetWithoutAlignment) {
  const Trajectory truth = winding_path(20, 1);
  EXPECT_NEAR(
      score(reframed(truth, shift_by(3, 4, 0)), truth, {.align = "none"}).ate_m.value().rmse, 5,
      1e-12);
}

TEST(Evaluate, NeverAlignsByAMirror) {
  const Trajectory truth = without_rotations(winding_path(100, 2));
  Trajectory mirrored = truth;
  for (StampedPose& stamped : mirrored.poses) stamped.pose.translation().z() *= -1;
  EXPECT_GT(score(mirrored, truth).ate_m.value().rmse, 0.5);
}

TEST(Evaluate, GivesAScaleErrorOnAStraightPathInClosedForm) {
  const eval::Evaluation e = score(straight_path(301, 1.01), straight_path(301, 1));
  EXPECT_NEAR(e.ate_m.value().rmse, 0.01 * std::sqrt((301.0 * 301 - 1) / 12), 1e-9);
  EXPECT_NEAR(e.rpe_m.value().mean, 0.01, 1e-9);
  EXPECT_NEAR(e.end_to_end_m.value(), 3, 1e-9);
  EXPECT_NEAR(e.end_to_end_percent.value(), 1, 1e-9);
  // A segment ends at the first pose strictly beyond its length: 101 m for 100, none for 300.
  ASSERT_EQ(e.drift_by_length.size(), 2);
  EXPECT_EQ(e.drift_by_length[0].segments, 20);
  EXPECT_NEAR(e.drift_by_length[0].translation_percent, 1.01, 1e-9);
  EXPECT_NEAR(e.drift.value().translation_percent, (20 * 1.01 + 10 * 1.005) / 30, 1e-9);

  const eval::Evaluation scaled =
      score(straight_path(301, 1.01), straight_path(301, 1), {.align = "sim3"});
  EXPECT_NEAR(scaled.scale, 1 / 1.01, 1e-12);
  EXPECT_LT(scaled.ate_m.value().rmse, 1e-9);
}

TEST(Evaluate, GivesRotationDriftInDegreesPer100Metres) {
  Trajectory rolling = straight_path(102, 1);
  for (int i = 0; i < 102; ++i)
    rolling.poses[i].pose.linear() = so3::exp({0.01 * i * kRadPerDeg, 0, 0});
  EXPECT_NEAR(score(rolling, straight_path(102, 1)).drift.value().rotation_deg_per_100m, 1.01,
              1e-9);
}

TEST(Evaluate, ShowsTheWanderOfAStationarySensorUnderEveryFit) {
  for (const char* align : {"se3", "sim3"}) {
    const eval::Evaluation e = score(straight_path(3, 0.01), straight_path(3, 0), {.align = align});
    EXPECT_NEAR(e.ate_m.value().max, 0.01, 1e-12);
    EXPECT_FALSE(e.drift);
    EXPECT_FALSE(e.end_to_end_percent);
  }
}

TEST(Evaluate, GivesNoAteFromAFitToTwoPoses) {
  const eval::Evaluation e = score(straight_path(2, 1), straight_path(2, 1));
  EXPECT_FALSE(e.ate_m);
  EXPECT_THAT(e.warnings, Contains(HasSubstr("needs 3 pairs")));
}

TEST(Evaluate, AppliesTheLeverArmExceptInThePapersProtocol) {
  const Trajectory lidar = winding_path(200, 3);
  const Trajectory antenna = reframed(lidar, kOtherWorld, shift_by(0.2, 0, 1));
  const eval::EvalOptions options{.lever_arm_m = {0.2, 0, 1}, .prism_lever_arm_m = {0, 3, 0}};
  const eval::Evaluation e = score(lidar, antenna, options);
  EXPECT_LT(e.ate_m.value().rmse, 1e-9);
  EXPECT_DOUBLE_EQ(e.paper_ate_rmse_m.value(), score(lidar, antenna).ate_m.value().rmse);
  EXPECT_GT(e.paper_ate_rmse_m.value(), 0.1);

  const Trajectory prism = without_rotations(reframed(lidar, kOtherWorld, shift_by(0, 3, 0)));
  EXPECT_LT(score(lidar, prism, options).ate_m.value().rmse, 1e-9);
}

TEST(Evaluate, MovesALidarPathIntoTheCamerasFrame) {
  const Pose T_camera_lidar = pose_of({1.2, -1.2, 1.2}, {0, -0.07, -0.33});
  const Trajectory lidar = winding_path(150, 4);
  const Trajectory camera = reframed(lidar, T_camera_lidar, T_camera_lidar.inverse());
  const eval::Evaluation e = eval::evaluate(lidar, eval::GroundTruth{camera, T_camera_lidar}, {});
  EXPECT_LT(e.ate_m.value().rmse, 1e-9);
  EXPECT_LT(e.drift.value().translation_percent, 1e-9);
  const Eigen::Vector3d end_m = e.T_world_scored * e.pairs.reference.back().pose.translation();
  EXPECT_LT((end_m - (lidar.poses.back().pose * T_camera_lidar.inverse()).translation()).norm(),
            1e-9);

  const eval::Evaluation forgotten = score(lidar, camera);
  EXPECT_DOUBLE_EQ(forgotten.ate_m.value().rmse, e.paper_ate_rmse_m.value());
  EXPECT_FALSE(forgotten.drift);
  EXPECT_THAT(forgotten.warnings, Contains(HasSubstr("--calib")));
}

TEST(Evaluate, TakesConstantIdentityRotationsOnABendingPathForNone) {
  const Trajectory estimate = winding_path(150, 5);
  Trajectory tracker = without_rotations(reframed(estimate, kOtherWorld));
  tracker.has_rotations = true;
  const eval::Evaluation e = score(estimate, tracker);
  EXPECT_FALSE(e.rpe_m);
  EXPECT_FALSE(e.drift);
  EXPECT_LT(e.end_to_end_m.value(), 1e-9);
}

TEST(Evaluate, ScoresEarthCentredGroundTruthInALocalLevelFrame) {
  const Eigen::Vector3d place_m(-2853421.75, 4667371.475, 3268405.067);
  const Trajectory estimate = winding_path(100, 6);
  Trajectory earth = reframed(estimate, pose_of({1, 2, 0.5}, place_m));
  earth.poses[1].pose.translation() = place_m + place_m.normalized();
  const eval::Evaluation e = score(estimate, earth);
  EXPECT_LT(e.pairs.reference[0].pose.translation().norm(), 1e-6);
  EXPECT_NEAR(e.pairs.reference[1].pose.translation().z(), 1, 1e-4);
  EXPECT_NEAR(
      e.ate_m.value().rmse,
      score(estimate, reframed(earth, Pose(Eigen::Translation3d(-place_m)))).ate_m.value().rmse,
      1e-8);
}

TEST(Evaluate, ScoresTheEndsOfALoopOrOfAKnownTransform) {
  const Trajectory estimate = reframed(straight_path(11, 1), kOtherWorld);
  EXPECT_FALSE(eval::evaluate(estimate, std::nullopt, {}).end_to_end_m);
  EXPECT_NEAR(eval::evaluate(estimate, std::nullopt, {.closed_loop = true}).end_to_end_m.value(),
              10, 1e-9);

  const Trajectory ends{.poses = {{0, Pose::Identity()}, {60 * kNsPerSecond, shift_by(10, 2, 0)}},
                        .ends_only = true};
  const eval::Evaluation e = score(estimate, ends);
  EXPECT_NEAR(e.end_to_end_m.value(), 2, 1e-9);
  EXPECT_FALSE(e.ate_m);
  EXPECT_THAT(e.warnings, Contains(HasSubstr("1.0 s of the recording's 60.0 s")));
}

}  // namespace
}  // namespace rvoxel::test
