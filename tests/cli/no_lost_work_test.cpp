#include "cli/program_fixture.hpp"

namespace rvoxel::test {
namespace {

class NoLostWork : public RunProgram {
 protected:
  /// A recording `long/` that takes many seconds: the LiDAR stands still.
  NoLostWork() {
    create_directory(folder / "long");
    for (int i = 0; i < 5000; ++i) {
      create_hard_link(folder / "room/0.bin", folder / "long" / (std::to_string(i) + ".bin"));
    }
  }

  void await_poses(const std::string& out) const {
    const std::string poses = out + "/trajectory.tum";
    EXPECT_TRUE(eventually([&] { return exists(folder / poses) && lines(poses) >= 2; })) << out;
  }

  Outcome stop_with(int signal, const std::string& out, const std::string& working) const {
    Process process = start({"long", "--out", out, "--overwrite", "--save-map", "map.pcd"});
    await_poses(working);
    process.signal(signal);
    return process.wait();
  }

  void expect_whole_rows(const std::string& name) const {
    EXPECT_GE(lines(name), 2);
    EXPECT_EQ(std::ranges::count(text(name), ' '), 7 * lines(name));
    EXPECT_TRUE(text(name).ends_with('\n'));
  }
};

TEST_F(NoLostWork, AnInterruptLeavesThePosesAndASummaryThatSaysSo) {
  for (const int signal : {SIGINT, SIGTERM}) {
    const std::string out = std::to_string(signal);
    EXPECT_EQ(stop_with(signal, out, out).exit_code, 128 + signal);
    EXPECT_EQ(summary(out)["status"], "interrupted");
    EXPECT_EQ(summary(out)["scans"], lines(out + "/trajectory.tum"));
    expect_whole_rows(out + "/trajectory.tum");
    EXPECT_TRUE(exists(folder / out / "report.html"));
  }
}

TEST_F(NoLostWork, AKillLeavesThePosesAndNoSummaryAndTheFolderCanBeUsedAgain) {
  stop_with(SIGKILL, "out", "out");
  expect_whole_rows("out/trajectory.tum");
  EXPECT_FALSE(exists(folder / "out/summary.json"));
  folder.write("out/summary.json.99999999.partial", "");
  const auto drafts = [&] {
    return std::ranges::count(std::filesystem::recursive_directory_iterator(folder.path()),
                              ".partial", [](const auto& file) { return file.path().extension(); });
  };
  EXPECT_EQ(drafts(), 2);
  EXPECT_EQ(run({"room", "--out", "out", "--save-map", "map.pcd"}).exit_code, 0);
  EXPECT_EQ(lines("out/trajectory.tum"), 8);
  EXPECT_EQ(drafts(), 0);
}

TEST_F(NoLostWork, ARunWhoseFolderOrPosesAreTakenAwayFailsAndLeavesNoSummary) {
  for (const std::string taken : {"a", "b/trajectory.tum"}) {
    const std::string out = taken.substr(0, 1);
    Process process = start({"long", "--out", out});
    await_poses(out);
    remove_all(folder / taken);
    // A single file is missed only at the end.
    if (taken != out) process.signal(SIGINT);
    const Outcome outcome = process.wait();
    EXPECT_TRUE(taken == out ? outcome.exit_code == 1 : outcome.exit_code != 0);
    EXPECT_THAT(outcome.err, says("was deleted or moved"));
    EXPECT_THAT(outcome.out, says("failed"));
    EXPECT_FALSE(exists(folder / out / "summary.json"));
    EXPECT_FALSE(exists(folder / out / "report.html"));
  }
}

TEST_F(NoLostWork, AFinishedRunIsReplacedOnlyWithOverwriteAndThenEntirely) {
  ASSERT_EQ(run({"room", "--gt", "truth.tum", "--out", "out"}).exit_code, 0);
  folder.write("out/notes.txt", "mine");
  const Outcome refused = run({"room", "--max-scans", "3", "--out", "out"});
  EXPECT_EQ(refused.exit_code, 2);
  EXPECT_THAT(refused.err, says("--overwrite"));
  EXPECT_EQ(summary("out")["scans"], 8);

  EXPECT_EQ(run({"room", "--max-scans", "3", "--out", "out", "--overwrite"}).exit_code, 0);
  EXPECT_EQ(summary("out")["scans"], 3);
  EXPECT_FALSE(exists(folder / "out/eval"));
  EXPECT_FALSE(exists(folder / "out/unfinished"));
  EXPECT_EQ(text("out/notes.txt"), "mine");
}

TEST_F(NoLostWork, AnOverwriteThatIsStoppedKeepsBothRuns) {
  ASSERT_EQ(run({"room", "--out", "out", "--save-map", "map.pcd"}).exit_code, 0);
  const auto earlier_files = [&] {
    return text("out/summary.json") + text("out/trajectory.tum") + text("map.pcd");
  };
  const std::string before = earlier_files();
  for (const int signal : {SIGTERM, SIGKILL}) {
    remove_all(folder / "out/unfinished");
    stop_with(signal, "out", "out/unfinished");
    EXPECT_TRUE(earlier_files() == before);
    expect_whole_rows("out/unfinished/trajectory.tum");
  }
}

TEST_F(NoLostWork, AFileThatIsNotARunsIsNotReplaced) {
  folder.write("mine/config.json", "{}");
  EXPECT_EQ(run({"room", "--out", "mine"}).exit_code, 2);
  EXPECT_EQ(text("mine/config.json"), "{}");
}

TEST_F(NoLostWork, TwoRunsCannotShareAFolder) {
  const Process first = start({"long", "--out", "out"});
  await_poses("out");
  first.signal(SIGSTOP);
  const Outcome second = run({"room", "--out", "out", "--overwrite"});
  EXPECT_EQ(second.exit_code, 2);
  EXPECT_THAT(second.err, says("another run"));
}

TEST_F(NoLostWork, AFullDiskFailsTheRunAndKeepsThePoses) {
  const Outcome outcome = run({"long", "--out", "out"}, "ulimit -f 8");
  EXPECT_EQ(outcome.exit_code, 1);
  EXPECT_THAT(outcome.err, says("cannot write", "space"));
  expect_whole_rows("out/trajectory.tum");
  EXPECT_EQ(summary("out")["status"], "failed");
  EXPECT_EQ(summary("out")["scans"], lines("out/trajectory.tum"));
}

TEST_F(NoLostWork, AFullDiskUnderTheMapAloneLetsTheOdometryFinish) {
  for (const std::string map : {"maps/a.pcd", "maps/a.las"}) {
    const Outcome outcome =
        run({"room", "--out", "out", "--report", "off", "--save-map", map}, "ulimit -f 200");
    EXPECT_EQ(outcome.exit_code, 1);
    EXPECT_THAT(outcome.err, says(map, "cannot write", "space"));
    EXPECT_EQ(lines("out/trajectory.tum"), 8);
    EXPECT_EQ(summary("out")["status"], "failed");
    EXPECT_TRUE(is_empty(folder / "maps"));
  }
}

TEST_F(NoLostWork, ADiskThatFillsAfterTheLastPoseKeepsTheEarlierRun) {
  ASSERT_EQ(run({"room", "--out", "out"}).exit_code, 0);
  const std::string before = text("out/summary.json") + text("out/report.html");
  const Outcome outcome = run({"room", "--out", "out", "--overwrite"}, "ulimit -f 8");
  EXPECT_EQ(outcome.exit_code, 1);
  EXPECT_THAT(outcome.err, says("report.html", "cannot write", "earlier run in out is kept"));
  EXPECT_TRUE(text("out/summary.json") + text("out/report.html") == before);
  EXPECT_EQ(summary("out/unfinished")["status"], "failed");
  EXPECT_EQ(lines("out/unfinished/trajectory.tum"), 8);
}

TEST_F(NoLostWork, AScanThatTurnsOutBadFailsTheRunAndKeepsThePosesBeforeIt) {
  std::filesystem::resize_file(folder / "room/5.bin", 1001);
  const Outcome outcome = run({"room", "--out", "out"});
  EXPECT_EQ(outcome.exit_code, 2);
  EXPECT_THAT(outcome.err, says("5.bin"));
  EXPECT_EQ(lines("out/trajectory.tum"), 5);
  EXPECT_EQ(summary("out")["status"], "failed");
}

}  // namespace
}  // namespace rvoxel::test
