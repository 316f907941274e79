#include <fmt/format.h>

#include <rvoxel/io/trajectory.hpp>
#include <set>

#include "io/trajectory/writer.hpp"
#include "support/room.hpp"
#include "sweep/plan/names.hpp"
#include "sweep_fixture.hpp"

namespace rvoxel::test {
namespace {

using RepeatedSweep = SweepFixture;

nlohmann::json json_in(const std::filesystem::path& file) {
  return nlohmann::json::parse(read_file(file));
}

TEST_F(RepeatedSweep, GivesAllMethodsTheSameRepeatsInTurnAndVoxelMapASpread) {
  const Outcome outcome = sweep({"--seq=00", "--method=paper,voxelmap", "--repeats=3",
                                 "--versus=voxelmap", kOracle, "--frame=oracle=camera"});
  EXPECT_THAT(outcome.err, says("[1/7] 00_paper_repeat1", "[2/7] 00_voxelmap_repeat1",
                                "[4/7] 00_voxelmap_repeat2", "[5/7] 00_paper_repeat2"));
  EXPECT_THAT(outcome.out,
              says("Verdicts against voxelmap", "oracle (single draw)", "CPU time per scan"));
  std::set<nlohmann::json> seen;
  for (int k = 0; k < 3; ++k) {
    const auto paper = json_in(run_file(runs()[k]["id"], "config.json"))["map"];
    const auto voxelmap = json_in(run_file(runs()[k + 3]["id"], "config.json"))["map"];
    EXPECT_EQ(paper["seed"], voxelmap["seed"]);
    EXPECT_EQ(paper["grid_seed"], voxelmap["grid_seed"]);
    seen.insert({paper["seed"], paper["grid_seed"], runs()[k + 3]["ate_rmse_m"]});
  }
  EXPECT_EQ(seen.size(), 9);
  EXPECT_GT(runs()[6]["cpu_ms"], 0);
  EXPECT_THAT(sweep({"--seq=00", "--method=paper", "--repeats=4"}).err,
              says("3 already complete, 1 to run"));
  EXPECT_THAT(sweep({"--seq=00", "--method=paper", "--repeats=3", "--seed=1"}).err,
              says("3 to run"));
  EXPECT_THAT(sweep({"--seq=00", "--versus=best"}, 2).err, says("--versus best", "'default'"));
}

TEST_F(RepeatedSweep, IsHeldToItsBaselineAndToDemands) {
  const auto check = [&](Arguments flags) {
    flags.insert(flags.begin(), {program("rvoxel_sweep"), "check", sweep_folder});
    return run_process(flags);
  };
  const std::string baseline = "--baseline=" + (scratch / "b.json").string();
  sweep({"--seq=00", "--repeats=4", "--method=default", kOracle, "--frame=oracle=camera"});
  EXPECT_EQ(check({baseline, "--update", "--false-alarms=5"}).exit_code, 0);
  EXPECT_THAT(check({baseline}).out, says("5 % of false alarms", "2 passed, 0 failed"));
  EXPECT_EQ(check({"--require=oracle better than default"}).exit_code, 0);
  EXPECT_EQ(check({"--require=default at most 50% worse than oracle"}).exit_code, 1);
  EXPECT_EQ(check({}).exit_code, 2);
  sweep({"--seq=00", "--repeats=4", "--set=eval.align=none", "--set=eval.lever_arm_m=0,0,1"});
  EXPECT_THAT(check({baseline}).out, says("regression: ate_rmse_m"));
}

TEST_F(RepeatedSweep, CountsARunThatLostTrackAsLostAndNotAsAMishap) {
  // No voxel this small gets enough points for a plane.
  const Outcome outcome =
      sweep({"--seq=00", "--method=paper", "--repeats=1", "--set=map.voxel_size_m=0.1",
             "--set=map.min_points=100", "--set=tracking.recovery=false"},
            1);
  EXPECT_EQ(runs()[0]["lost"], true) << runs()[0]["message"];
  EXPECT_THAT(outcome.out, testing::ContainsRegex(R"(\| paper +\| +lost)"));
  sweep({"--seq=00", "--external=broken=exit 3"}, 1);
  EXPECT_EQ(runs()[0]["lost"], false);
}

TEST_F(RepeatedSweep, LinksToTheScanAtWhichTwoMethodsPart) {
  sweep({"--seq=00", "--set=input.first_scan=1"});
  std::vector<StampedPose> poses =
      io::read_trajectory(run_file("00_default_seed42", "trajectory.tum")).poses;
  for (std::size_t i = 2; i < poses.size(); ++i) poses[i].pose.translation().y() += 0.5;
  const std::string theirs = scratch.write("theirs.tum", io::tum_text(poses));
  sweep({"--seq=00", "--set=input.first_scan=1", "--method=default",
         "--trajectories=theirs=" + theirs, "--frame=theirs=lidar"});
  EXPECT_THAT(read_file(sweep_folder / "report.html"),
              says("scan 3 by 0.50 m from <a href=\"runs/00_default_seed42/report.html#scan=3\">"));
}

TEST_F(RepeatedSweep, CancelsItsArrayOnTheClusterThatHasIt) {
  for (const auto& [name, script] :
       {std::pair("bin/sbatch", "echo '17;far'; touch \"$0.ran\"; exec sleep 60"),
        {"bin/scancel", "echo \"$@\" >\"$0.ran\""}}) {
    permissions(scratch.write(name, fmt::format("#!/bin/sh\n{}\n", script)),
                std::filesystem::perms::owner_all);
  }
  Process running(command({"--seq=00", "--slurm", "--sbatch=--clusters=far"}),
                  "PATH=" + quote_for_shell((scratch / "bin").string()) + ":$PATH");
  wait_for(scratch / "bin/sbatch.ran");
  running.signal(SIGINT);
  EXPECT_EQ(running.wait().exit_code, 130);
  EXPECT_EQ(read_file(scratch / "bin/scancel.ran"), "--clusters=far 17\n");
}

/// The recordings `north/scans` and `south/scans`, each with its truth.
class SeveralRecordings : public testing::Test {
 protected:
  SeveralRecordings() {
    for (const std::string name : {"north", "south"}) {
      create_directory(folder / name);
      std::filesystem::rename(write_room(folder, name == "north" ? 6 : 8), folder / name / "scans");
      rename(folder / "truth.tum", folder / ("truths_" + name));
    }
  }

  Outcome call(std::vector<std::string> flags) const {
    flags.insert(flags.begin(), program("rvoxel_sweep"));
    return run_process(flags, "cd " + quote_for_shell(folder.path().string()));
  }

  TempDir folder;
};

TEST_F(SeveralRecordings, TakeTheirTruthsInOrderAndTheirFoldersNames) {
  const Outcome outcome = call({"--input=north/scans", "--gt=none", "--input=south/scans/",
                                "--gt=truths_south", "--repeats=3", "--out=out"});
  const nlohmann::json runs = json_in(folder / "out/table.json")["runs"];
  EXPECT_EQ(runs[0]["id"], "north_default_repeat1");
  EXPECT_TRUE(runs[0]["ate_rmse_m"].is_null());
  EXPECT_GT(runs[0]["repeat_distance_m"], 0);
  EXPECT_EQ(runs[3]["sequence"], "south");
  EXPECT_EQ(runs[3]["pairs"], 8);
  EXPECT_THAT(outcome.out, says("Surface thickness (m)", "Distance between repeats (m)"));
  EXPECT_THAT(
      call({"--input=north/scans", "--input=south/scans", "--gt=truths_south", "--out=out"}).err,
      says("1 --gt for 2 --input"));
}

TEST_F(SeveralRecordings, FindOtherSystemsPosesByTheNameThatTheExperimentGives) {
  folder.write("theirs/first.tum", read_file(folder / "truths_north"));
  folder.write("theirs/south.tum", read_file(folder / "truths_south"));
  folder.write("e.json",
               R"({"sequences": [{"name": "first", "path": "north/scans"}, {"path": "south/scans"}],
      "methods": [{"name": "a", "trajectories": "theirs"}, {"name": "b", "trajectories": "theirs/{seq}.tum"},
                  {"name": "c", "command": "cp theirs/{seq}.tum {output}"}]})");
  const Outcome outcome = call({"e.json", "--out=out"});
  EXPECT_EQ(outcome.exit_code, 0) << outcome.err;
}

TEST_F(SeveralRecordings, StillMatchTheBaselinesAndFilesThatCalledThemScans) {
  folder.write("theirs/scans.tum", read_file(folder / "truths_north"));
  EXPECT_EQ(call({"--input=north/scans", "--gt=truths_north", "--method=default",
                  "--trajectories=old=theirs", "--out=out"})
                .exit_code,
            0);
  folder.write(
      "b.json",
      R"({"format_version": 1, "runs": {"scans_default_seed42": {"scans": 7}, "scans_old": {"scans": 6}}})");
  EXPECT_THAT(call({"check", "out", "--baseline=b.json"}).out,
              says("shortened: 6 scans", "1 passed, 1 failed"));
}

TEST(RecordingNames, AreThoseOfTheFoldersInWhichEqualNamesPart) {
  EXPECT_THAT(
      sweep::recording_names({"/x/a/data.bag", "/x/b/data.bag", "/x/walk.bag", "/x/00/Velodyne",
                              "/day1/yard/scans", "/day2/yard/scans", "/scans"}),
      testing::ElementsAre("a", "b", "walk", "00", "day1", "day2", "scans"));
}

}  // namespace
}  // namespace rvoxel::test
