#include <fmt/format.h>
#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "io/trajectory/writer.hpp"
#include "paths.hpp"
#include "support/process.hpp"

namespace rvoxel::test {
namespace {

Outcome rvoxel_eval(std::vector<std::string> arguments) {
  arguments.insert(arguments.begin(), program("rvoxel_eval"));
  return run_process(arguments);
}

nlohmann::json accuracy(std::vector<std::string> arguments) {
  arguments.emplace_back("--json");
  const Outcome outcome = rvoxel_eval(arguments);
  EXPECT_EQ(outcome.exit_code, 0) << outcome.err;
  return nlohmann::json::parse(outcome.out);
}

std::string published(const std::string& name) {
  return real_data() / "trajectories" / name;
}

/// Scores a file against a KITTI sequence's ground truth.
nlohmann::json kitti_accuracy(const std::string& folder, int sequence, bool with_calibration) {
  const std::string kitti = real_data() / "kitti";
  std::vector<std::string> arguments = {
      published(fmt::format("{}/kitti_{:02}.txt", folder, sequence)), "--gt",
      fmt::format("{}/poses/{:02}.txt", kitti, sequence)};
  if (with_calibration) {
    arguments.push_back(fmt::format("--calib={}/sequences/{:02}/calib.txt", kitti, sequence));
  }
  return accuracy(arguments);
}

constexpr double kFourDecimals = 0.51e-4;

TEST(EvalProgram, GivesNullForAFigureThatCannotBeComputed) {
  const TempDir folder;
  const std::string path = folder.write("путь 1.tum", io::tum_text(straight_path(11, 1).poses));
  const nlohmann::json alone = accuracy({path});
  for (const char* key :
       {"ate_rmse_m", "end_to_end_m", "kitti_translation_percent", "kitti_rotation_deg_per_100m"}) {
    EXPECT_TRUE(alone.at(key).is_null()) << key;
  }
  EXPECT_EQ(alone["pairs"], 0);
  EXPECT_EQ(accuracy({path, "--closed-loop"})["end_to_end_m"], 10);
  EXPECT_THAT(rvoxel_eval({path, "--gt", path}).out, testing::ContainsRegex("Poses paired +11"));
}

TEST(EvalProgram, RefusesBadUsageAndTrajectoriesThatDoNotPair) {
  const TempDir folder;
  const std::string early = folder.write("early.tum", "1 0 0 0\n2 1 0 0\n");
  const std::string late = folder.write("late.tum", "11 0 0 0\n12 1 0 0\n");
  for (const auto& [flag, value, message] :
       std::vector<std::array<std::string, 3>>{{"--gt", late, "do not overlap"},
                                               {"--gt", folder / "absent.tum", "absent.tum"},
                                               {"--align", "best", "se3, sim3, origin, none"},
                                               {"--max-diff", "-1", "out of range"},
                                               {"--lever-arm", "1,2", "--lever-arm"}}) {
    const Outcome outcome = rvoxel_eval({early, flag, value});
    EXPECT_EQ(outcome.exit_code, 2) << flag;
    EXPECT_THAT(outcome.err, testing::HasSubstr(message));
  }
}

TEST(EvalProgram, SavesPairsNeitherOverItsInputNorWhereItCannotWrite) {
  const TempDir folder;
  const std::string poses = io::tum_text(winding_path(20, 8).poses);
  const std::string estimate = folder.write("estimate.tum", poses);
  const std::string truth = folder.write("truth.tum", io::tum_text(winding_path(20, 9).poses));
  for (const auto& [place, clue] :
       {std::pair(".", "would be replaced"), {"truth.tum/x", "cannot write"}}) {
    const Outcome outcome = rvoxel_eval({estimate, "--gt", truth, "--save-pairs", folder / place});
    EXPECT_EQ(outcome.exit_code, 2);
    EXPECT_THAT(outcome.err, testing::HasSubstr(clue));
  }
  EXPECT_EQ(read_file(estimate), poses);
}

TEST(EvalProgram, FailsOnAFullDiskAndKeepsTheEarlierPairs) {
  const TempDir folder;
  Trajectory path = straight_path(200, 1);
  const std::string near = folder.write("near.tum", io::tum_text(path.poses));
  // The limit admits the first of the two files, and not the second, whose rows are longer.
  const std::size_t limit_kb = std::filesystem::file_size(near) / 1024 + 1;
  for (StampedPose& stamped : path.poses) stamped.pose.translation().array() -= 1e8 / 3;
  const std::string far = folder.write("far.tum", io::tum_text(path.poses));
  ASSERT_GT(std::filesystem::file_size(far), 1024 * limit_kb);
  const auto earlier = folder.write("pairs/estimate.tum", "earlier");

  const Outcome outcome = run_process(
      {program("rvoxel_eval"), near, "--gt", far, "--align=none", "--save-pairs", folder / "pairs"},
      fmt::format("ulimit -f {}", limit_kb));
  EXPECT_EQ(outcome.exit_code, 1);
  EXPECT_THAT(outcome.err, testing::HasSubstr("reference.tum"));
  EXPECT_EQ(read_file(earlier), "earlier");
  EXPECT_EQ(
      run_process({"sh", "-c", R"("$0" "$1" >/dev/full)", program("rvoxel_eval"), near}).exit_code,
      1);
}

TEST(EvalProgram, FindsNtuViralsPrismFromTheImuAndFromTheLidar) {
  const TempDir folder;
  const Trajectory imu = winding_path(100, 8);
  const auto file = [&](const char* name, const Pose& T_imu_body) -> std::string {
    return folder.write(name, io::tum_text(reframed(imu, Pose::Identity(), T_imu_body).poses));
  };
  const std::string prism = file("prism.tum", shift_by(-0.293656, -0.012288, -0.273095));
  const auto ate_m = [&](std::vector<std::string> arguments) {
    arguments.insert(arguments.end(), {"--gt", prism, "--dataset", "ntu-viral"});
    return accuracy(arguments)["ate_rmse_m"].get<double>();
  };
  const std::string lidar = file("run/trajectory.tum", shift_by(-0.05, 0, 0.055));
  EXPECT_LT(ate_m({file("imu.tum", Pose::Identity())}), 1e-6);
  EXPECT_LT(ate_m({lidar, "--frame", "lidar"}), 1e-6);
  EXPECT_GT(ate_m({lidar}), 0.01);
  folder.write("run/scans.csv", "");
  EXPECT_LT(ate_m({lidar}), 1e-6);
}

TEST(PublishedTrajectories, GiveThePapersKittiRowAndItsFiguresInTheCameraFrame) {
  RVOXEL_REQUIRE_REAL_DATA();
  const std::vector<std::array<double, 3>> paper_ate_drift = {
      {1.9675, 1.9026, 0.8494}, {3.7649, 3.7471, 0.8418}, {5.9117, 6.0089, 0.6075},
      {0.7897, 0.7864, 0.6998}, {0.2912, 0.2914, 0.4897}, {0.9966, 0.9099, 0.3925},
      {0.3855, 0.2691, 0.3503}, {0.4604, 0.3994, 0.3493}, {2.7950, 2.8188, 0.8988},
      {1.3732, 1.3218, 0.4924}, {0.7346, 0.7605, 0.4942}};
  for (int sequence = 0; sequence <= 10; ++sequence) {
    SCOPED_TRACE(sequence);
    const auto [paper_m, ate_m, drift_percent] = paper_ate_drift[sequence];
    EXPECT_NEAR(kitti_accuracy("r-voxelmap", sequence, false)["ate_rmse_m"], paper_m,
                kFourDecimals);
    const nlohmann::json figures = kitti_accuracy("r-voxelmap", sequence, true);
    EXPECT_NEAR(figures["ate_paper_protocol_m"], paper_m, kFourDecimals);
    EXPECT_NEAR(figures["ate_rmse_m"], ate_m, kFourDecimals);
    EXPECT_NEAR(figures["kitti_translation_percent"], drift_percent, kFourDecimals);
    EXPECT_TRUE(figures["warnings"].empty());
  }
}

TEST(PublishedTrajectories, GiveTheDriftThatTheKittiDevkitGaveSimple) {
  RVOXEL_REQUIRE_REAL_DATA();
  for (const auto& [sequence, percent] : {std::pair(0, 0.6667), {4, 0.4067}, {7, 0.4706}}) {
    EXPECT_NEAR(kitti_accuracy("simple", sequence, false)["kitti_translation_percent"], percent,
                kFourDecimals);
  }
}

TEST(PublishedTrajectories, GiveNtuViralsFiguresByBothProtocols) {
  RVOXEL_REQUIRE_REAL_DATA();
  const std::string truth = "--gt=" + published("ntu-viral/spms_03_ground_truth.csv");
  EXPECT_NEAR(accuracy({published("r-voxelmap/spms_03.tum"), truth})["ate_rmse_m"], 0.2053,
              kFourDecimals);
  const std::string fast_lio = published("ntu-viral/spms_03_fastlio2.csv");
  const nlohmann::json official = accuracy({fast_lio, truth, "--dataset=ntu-viral"});
  EXPECT_EQ(official["pairs"], 2019);
  EXPECT_NEAR(official["ate_rmse_m"], 0.174, 0.0005);
  EXPECT_TRUE(official["kitti_translation_percent"].is_null());
  EXPECT_NEAR(accuracy({fast_lio, truth, "--dataset=ntu-viral", "--lever-arm=0,0,0"})["ate_rmse_m"],
              0.228, 0.0005);
}

// The data set stamps a cloud at the end of its scan, and FAST-LIO2 adds the scan's duration.
TEST(PublishedTrajectories, RevealNtuViralsPrismAndTheLateStampsOfFastLio) {
  RVOXEL_REQUIRE_REAL_DATA();
  const Outcome outcome = rvoxel_eval({published("ntu-viral/spms_03_fastlio2.csv"), "--gt",
                                       published("ntu-viral/spms_03_ground_truth.csv")});
  EXPECT_THAT(outcome.err,
              testing::ContainsRegex("eval.time_offset_s=0.1 "
                                     "eval.lever_arm_m=-0.2[7-9],-0.0[0-2],-0.2[5-9]"));
  const std::string doubled = real_data() / "ground_truth/ntu_rtp_01_excerpt.csv";
  EXPECT_EQ(accuracy({doubled, "--gt", doubled})["pairs"], 200);
}

TEST(PublishedTrajectories, OfM2dgrAndM3dgrAreRead) {
  RVOXEL_REQUIRE_REAL_DATA();
  for (const auto& [name, rows] :
       {std::pair("m2dgr/hall_03.txt", 1213), {"m2dgr/street_04_excerpt.txt", 10}}) {
    const nlohmann::json figures = accuracy({published(name), "--gt", published(name)});
    EXPECT_EQ(figures["pairs"], rows);
    EXPECT_LT(figures["ate_rmse_m"], 1e-8);
  }
  const TempDir folder;
  const std::string still = folder.write("still.tum", "0 0 0 0 0 0 0 1\n383 0 0 0 0 0 0 1\n");
  EXPECT_NEAR(accuracy({still, "--gt", published("m3dgr/GTCorridor01.txt")})["end_to_end_m"],
              std::hypot(0.00714665, 0.00422712, 0.00114489), 1e-12);
}

}  // namespace
}  // namespace rvoxel::test
