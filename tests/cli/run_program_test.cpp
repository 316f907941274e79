#include "cli/program_fixture.hpp"

namespace rvoxel::test {
namespace {

TEST_F(RunProgram, WritesTheWholeFolderAndPrintsTheSummary) {
  const Outcome outcome = run({"room", "--gt", "truth.tum", "--out", "my run/größe", "--quiet"});
  ASSERT_EQ(outcome.exit_code, 0) << outcome.err;
  EXPECT_EQ(outcome.err, "");
  EXPECT_THAT(outcome.out, says("complete", "ATE", "iekf_update", "my run/größe/report.html"));
  for (const std::string name :
       {"trajectory.tum", "trajectory.kitti", "eval/estimate.tum", "eval/reference.tum"}) {
    EXPECT_EQ(lines("my run/größe/" + name), 8) << name;
  }
  EXPECT_EQ(lines("my run/größe/scans.csv"), 9);
  const nlohmann::json result = summary("my run/größe");
  EXPECT_EQ(result["status"], "complete");
  EXPECT_EQ(result["accuracy"]["pairs"], 8);
  EXPECT_LT(result["accuracy"]["ate_rmse_m"], 0.01);
  EXPECT_GT(result["memory"]["peak_rss_mb"], result["memory"]["map_mb"]);
  EXPECT_LT(result["timing"]["mean_ms"].get<double>() * 8 / 1000, result["timing"]["wall_s"]);
  EXPECT_THAT(result["command_line"].get<std::string>(), says("--out 'my run/größe'"));
}

TEST_F(RunProgram, KeepsEveryKeyOfAVersion1Summary) {
  ASSERT_EQ(run({"room", "--out", "out"}).exit_code, 0);
  const auto released =
      nlohmann::json::parse(read_file(RVOXEL_SOURCE_DIR "/tests/cli/format_1/summary.json"))
          .flatten();
  const nlohmann::json current = summary("out");
  for (const auto& [key, value] : released.items()) {
    EXPECT_TRUE(current.contains(nlohmann::json::json_pointer(key))) << key;
  }
}

TEST_F(RunProgram, RepeatsARunFromItsConfigInAnotherFolderOnOtherThreads) {
  ASSERT_EQ(run({"room", "--seed", "5", "--rate", "8", "--max-scans", "6", "--threads", "3",
                 "--out", "a"})
                .exit_code,
            0);
  ASSERT_EQ(run({"--config", "config.json", "--threads", "1", "--out", "../b"}, "cd a").exit_code,
            0);
  EXPECT_EQ(lines("a/trajectory.tum"), 6);
  EXPECT_EQ(text("a/trajectory.tum"), text("b/trajectory.tum"));
  EXPECT_EQ(summary("a")["threads"], 3);
  EXPECT_EQ(summary("b")["threads"], 1);
}

TEST_F(RunProgram, GivesEachRunWithoutOutAFolderOfItsOwn) {
  ASSERT_EQ(run({"room"}).exit_code, 0);
  ASSERT_EQ(run({"room"}).exit_code, 0);
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder / "results/runs"), {}), 2);
}

TEST_F(RunProgram, PairsALaterStartWithItsOwnRowsOfGroundTruth) {
  std::string rows;
  for (int i = 0; i < 8; ++i) rows += "1 0 0 " + std::to_string(i * i) + " 0 1 0 0 0 0 1 0\n";
  folder.write("rows.txt", rows);
  ASSERT_EQ(run({"room", "--gt", "rows.txt", "--first-scan", "5", "--out", "out"}).exit_code, 0);
  EXPECT_EQ(summary("out")["accuracy"]["path_length_m"], 7 * 7 - 5 * 5);
  EXPECT_THAT(text("out/scans.csv"), says("\n5,"));
}

TEST_F(RunProgram, ScoresAClosedLoopOnlyOnTheWholeRecording) {
  ASSERT_EQ(run({"room", "--set", "eval.closed_loop=true", "--out", "a"}).exit_code, 0);
  EXPECT_NEAR(summary("a")["accuracy"]["end_to_end_m"].get<double>(), 7 * kRoomStepM, 0.02);
  ASSERT_EQ(run({"--config", "a/config.json", "--max-scans", "4", "--out", "b"}).exit_code, 0);
  EXPECT_TRUE(summary("b")["accuracy"]["end_to_end_m"].is_null());
}

TEST_F(RunProgram, WritesKittiRowsInTheCamerasFrame) {
  folder.write("kitti/sequences/00/calib.txt", "Tr: 0 -1 0 0 0 0 -1 0 1 0 0 0\n");
  folder.write("kitti/sequences/00/times.txt", "0\n0.1\n0.2\n0.3\n0.4\n0.5\n0.6\n0.7\n");
  std::filesystem::rename(folder / "room", folder / "kitti/sequences/00/velodyne");
  const Outcome outcome = run({"kitti/sequences/00", "--out", "out"});
  ASSERT_EQ(outcome.exit_code, 0) << outcome.err;
  const std::string rows = text("out/trajectory.kitti");
  EXPECT_NEAR(std::stod(rows.substr(rows.rfind(' '))), 7 * kRoomStepM, 0.02);  // Camera z is ahead.
}

TEST_F(RunProgram, SavesTheMapAndThePlanes) {
  ASSERT_EQ(
      run({"room", "--out", "out", "--save-map", "out/map.pcd", "--save-planes", "p/planes.ply"})
          .exit_code,
      0);
  EXPECT_GT(text("out/map.pcd").size(), 6000 * 12);
  EXPECT_THAT(text("p/planes.ply"), says("ply\n", "element face"));
}

TEST_F(RunProgram, InspectsWithoutRunning) {
  const Outcome outcome = run({"room", "--inspect", "--json"});
  const auto found = nlohmann::json::parse(outcome.out);
  EXPECT_EQ(found["scans"], 8);
  EXPECT_EQ(found["points"], 8 * 6000);
  EXPECT_EQ(found["has_point_times"], false);
  EXPECT_FALSE(exists(folder / "results"));
}

TEST_F(RunProgram, RefusesBadUsageBeforeItWritesAnything) {
  using Words = std::vector<std::string>;
  for (const auto& [arguments, clue] : std::vector<std::pair<Words, std::string>>{
           {{}, "no input"},
           {{"nowhere"}, "nowhere: no such"},
           {{"room", "--fast"}, "--fast"},
           {{"room", "--method", "best"}, "paper-no-check"},
           {{"room", "--threads", "-1"}, "--threads"},
           {{"room", "--max-scans", "0"}, "--max-scans"},
           {{"room", "--gt", "missing.tum"}, "missing.tum"},
           {{"room", "--save-map", "map.xyz"}, "map.xyz"},
           {{"room", "--out", "truth.tum/out"}, "cannot write"},
           {{"--dataset", "kitti", "--seq", "04"}, "elsewhere/kitti"}}) {
    const Outcome outcome = run(arguments, "export RVOXEL_DATA=elsewhere");
    EXPECT_EQ(outcome.exit_code, 2) << clue;
    EXPECT_THAT(outcome.err, says(clue));
    EXPECT_EQ(outcome.out, "");
  }
  EXPECT_FALSE(exists(folder / "results"));
}

TEST_F(RunProgram, SaysWhenTheFiltersLeaveNoPoint) {
  const Outcome outcome = run({"room", "--set", "preprocess.min_range_m=50", "--out", "out"});
  EXPECT_EQ(outcome.exit_code, 2);
  EXPECT_THAT(outcome.err, says("room: no scan has enough points", "from 50 to"));
}

TEST_F(RunProgram, FailsOnScansThatCannotBeTracked) {
  for (int i = 3; i < 12; ++i) {
    std::mt19937 random(i);
    std::uniform_real_distribution<float> anywhere_m(-20, 20);
    std::vector<float> fog(std::size_t{4} * 2000);
    for (float& value : fog) value = anywhere_m(random);
    folder.write("room/" + std::to_string(i) + ".bin",
                 {reinterpret_cast<const char*>(fog.data()), fog.size() * sizeof(float)});
  }
  const Outcome outcome = run({"room", "--out", "out"});
  EXPECT_EQ(outcome.exit_code, 1);
  EXPECT_THAT(outcome.err, says("tracking was lost"));
  EXPECT_EQ(summary("out")["status"], "failed");
  EXPECT_EQ(lines("out/trajectory.tum"), 12);
}

TEST_F(RunProgram, AnswersHelpAndVersion) {
  EXPECT_THAT(run({"--help"}).out, says("Examples:", "--dataset"));
  const Outcome version = run({"--version"});
  EXPECT_EQ(version.exit_code, 0);
  EXPECT_THAT(version.out, testing::ContainsRegex("^rvoxel_run [0-9]+\\.[0-9]+\\.[0-9]+"));
}

TEST_F(RunProgram, WritesASmallerPageOrNoneIfAskedTo) {
  for (const char* size : {"full", "small", "off"}) {
    const Outcome outcome = run({"room", "--out", size, "--report", size});
    EXPECT_EQ(outcome.exit_code, 0);
    EXPECT_EQ(outcome.out.find("report.html") == std::string::npos, size == std::string("off"));
    EXPECT_EQ(text(size + std::string("/trajectory.tum")), text("full/trajectory.tum"));
  }
  EXPECT_LT(text("small/report.html").size(), text("full/report.html").size());
  EXPECT_FALSE(exists(folder / "off/report.html"));
}

}  // namespace
}  // namespace rvoxel::test
