#include "sweep_fixture.hpp"

namespace rvoxel::test {
namespace {

using SweepProgram = SweepFixture;

TEST_F(SweepProgram, ARefinedRowSaysSoHoweverItWasAskedFor) {
  const Outcome outcome = sweep({"--seq=00", "--set=refine.enabled=true"});
  EXPECT_EQ(runs().at(0)["method"], "default, refined");
  EXPECT_THAT(outcome.out, testing::HasSubstr("Refined rows close loops"));
  EXPECT_TRUE(exists(run_file(runs().at(0)["id"], "odometry.tum")));
}

TEST_F(SweepProgram, ItsJobsKeepSmallPagesUnlessAskedForFullOnes) {
  const auto page_bytes = [&] { return file_size(run_file(runs().at(0)["id"], "report.html")); };
  sweep({"--seq=00"});
  const auto small = page_bytes();
  EXPECT_LT(small, 400'000);
  sweep({"--seq=00", "--set=run.report=full"});
  EXPECT_GT(page_bytes(), small);
}

TEST_F(SweepProgram, RunsEveryCombinationAndScoresAsASingleRunDoes) {
  const Outcome outcome = sweep({"--seq=0", "--method=paper", "--seed=42,1", "--jobs=2",
                                 "--vary=map.voxel_size_m=2,3", kOracle, "--frame=oracle=camera"});
  EXPECT_EQ(outcome.out, read_file(sweep_folder / "table.md"));
  for (const char* name : {"table.csv", "table.tex", "report.html", "tables/seeds-ate.csv"}) {
    EXPECT_THAT(read_file(sweep_folder / name), says("oracle")) << name;
  }
  ASSERT_EQ(runs().size(), 5);
  EXPECT_EQ(runs()[1]["id"], "00_paper_map.voxel_size_m=2_seed1");
  EXPECT_LT(runs()[4]["ate_rmse_m"], 1e-6);
  EXPECT_EQ(runs()[4]["pairs"], 5);

  run_process({program("rvoxel_run"), "--dataset=kitti", "--data", data_root, "--seq=00",
               "--seed=1", "--method=paper", "--set=map.voxel_size_m=2", "--out",
               scratch / "single"});
  EXPECT_EQ(
      runs()[1]["ate_rmse_m"],
      nlohmann::json::parse(read_file(scratch / "single/summary.json"))["accuracy"]["ate_rmse_m"]);
}

TEST_F(SweepProgram, ShowsFailedJobsAndRunsTheOthers) {
  const Outcome outcome =
      sweep({"--seq=00,07", "--method=paper", "--external=broken=echo no licence; exit 3",
             "--external=silent=true", "--external=quitter=head -3 {data}/poses/00.txt >{output}"},
            1);
  EXPECT_THAT(outcome.out, testing::ContainsRegex(R"(\| paper +\| +0\.[0-9]+ \| +failed)"));
  EXPECT_THAT(runs()[1]["message"], says("exited with code 3: no licence"));
  EXPECT_THAT(runs()[2]["message"], says("wrote no poses"));
  EXPECT_THAT(runs()[3]["message"], says("only 3 poses for the recording's 5 scans"));
  EXPECT_THAT(runs()[4]["message"], says("no sequence '07'"));
  EXPECT_THAT(sweep({"--seq=00", "--external=slow=sleep 60", "--timeout=0.1"}, 1).out,
              says("time limit"));
}

TEST_F(SweepProgram, RefusesBadUsageBeforeItWritesAnything) {
  for (const char* flag : {"--method=best", "--set=map.size=1", "--vary=map.voxel_size_m=1,-1",
                           "--seed=1,1", "--external=nameless", "--frame=x=imu"}) {
    sweep({"--seq=00", flag}, 2);
    EXPECT_FALSE(exists(sweep_folder)) << flag;
  }
  scratch.write(sweep_folder / "report.html", "mine");
  sweep({"--seq=00"}, 2);
  EXPECT_EQ(read_file(sweep_folder / "report.html"), "mine");
}

TEST_F(SweepProgram, RedoesAJobWhoseConfigurationInputOrBuildChanged) {
  Arguments arguments =
      command({"--seq=00", "--max-scans=3", "--config", scratch.write("c.json", "{}")});
  // Copies, so that the build can be changed.
  for (const char* name : {"rvoxel_run", "rvoxel_sweep"}) {
    std::filesystem::copy_file(program(name), scratch / name);
  }
  arguments[0] = scratch / "rvoxel_sweep";
  EXPECT_THAT(run_process(arguments).err, says("1 to run"));
  EXPECT_THAT(run_process(arguments).err, says("0 to run"));
  scratch.write("c.json", R"({"map": {"voxel_size_m": 2}})");
  EXPECT_THAT(run_process(arguments).err, says("1 to run"));
  std::filesystem::remove(data_root / "sequences/00/velodyne/000004.bin");
  EXPECT_THAT(run_process(arguments).err, says("1 to run"));
  std::ofstream(scratch / "rvoxel_run", std::ios::app) << "another build";
  EXPECT_THAT(run_process(arguments).err, says("1 to run"));
  EXPECT_EQ(runs()[0]["status"], "complete");
}

TEST_F(SweepProgram, ScoresAFolderOfTrajectoriesEvenWithoutTheScans) {
  scratch.write("theirs/kitti_00_poses.txt", read_file(data_root / "poses/00.txt"));
  scratch.write("theirs/kitti_100_poses.txt", "of another sequence");
  std::filesystem::remove_all(data_root / "sequences/00/velodyne");
  sweep({"--seq=00", "--trajectories=theirs=" + (scratch / "theirs").string(),
         "--frame=theirs=Camera"});
  EXPECT_LT(runs()[0]["ate_rmse_m"], 1e-6);
  EXPECT_TRUE(runs()[0]["mean_ms"].is_null());
}

// scripts/test_slurm.sh does the same with a real Slurm.
TEST_F(SweepProgram, GivesTheSameFiguresThroughAJobArray) {
  permissions(scratch.write("bin/sbatch", R"(#!/bin/sh
for word; do case $word in --array=*) last=${word#*0-};; --refuse) echo "error: no"; exit 1;; esac; done
echo 17
for task in $(seq 0 "$last"); do (cd / && SLURM_ARRAY_TASK_ID=$task sh "$word"); done
)"),
              std::filesystem::perms::owner_all);
  const std::string path = "PATH=" + quote_for_shell((scratch / "bin").string()) + ":$PATH";
  sweep({"--seq=00", "--seed=1,2"});
  const nlohmann::json local = runs();
  remove_all(sweep_folder);
  EXPECT_EQ(run_process(command({"--seq=00", "--slurm", "--sbatch=--refuse"}), path).exit_code, 2);
  EXPECT_EQ(run_process(command({"--seq=00", "--seed=1,2", "--slurm"}), path).exit_code, 0);
  for (int i = 0; i < 2; ++i) EXPECT_EQ(runs()[i]["ate_rmse_m"], local[i]["ate_rmse_m"]);
}

// As on NFS, the job's files are hidden when sbatch returns. The test lets them appear one by one.
TEST_F(SweepProgram, WaitsForTheFilesOfAFinishedArrayButNotForEver) {
  permissions(scratch.write("bin/sbatch", R"(#!/bin/sh
for script; do :; done
SLURM_ARRAY_TASK_ID=0 sh "$script"
cd "$(dirname "$script")/.." && mv runs/00_paper_seed42 "$HIDDEN" && mkdir runs/00_paper_seed42
touch "$HIDDEN/../ended"
echo 17
)"),
              std::filesystem::perms::owner_all);
  const std::string setup =
      "PATH=" + quote_for_shell((scratch / "bin").string()) +
      ":$PATH; export HIDDEN=" + quote_for_shell((scratch / "hidden").string());
  const Outcome never =
      run_process(command({"--seq=00", "--method=paper", "--slurm", "--slurm-wait=0.3"}), setup);
  EXPECT_EQ(never.exit_code, 1);
  EXPECT_THAT(never.err, says("00_paper_seed42", "did not appear within 0.3 s"));

  for (const char* name : {"hidden", "ended"}) remove_all(scratch / name);
  Process late(command({"--seq=00", "--method=paper", "--slurm"}), setup);
  wait_for(scratch / "ended");
  for (const char* name : {"summary.json", "trajectory.tum", "report.html", "eval"}) {
    usleep(300'000);
    EXPECT_FALSE(exists(sweep_folder / "table.md")) << name;
    rename(scratch / "hidden" / name, run_file("00_paper_seed42", name));
  }
  EXPECT_EQ(late.wait().exit_code, 0);
  EXPECT_EQ(runs()[0]["pairs"], 5);
}

TEST_F(SweepProgram, TellsACommandWhichScansAreScored) {
  const std::string poses = "{data}/poses/00.txt";
  sweep({"--seq=00", "--set=input.first_scan=1", "--max-scans=3", "--frame=a=camera",
         "--frame=b=camera", "--external=a=head -n {max_scans} " + poses + " >{output}",
         "--external=b=tail -n +$(expr {first_scan} + 1) " + poses +
             " | head -n {max_scans} >{output}"});
  for (int i = 0; i < 2; ++i) {
    EXPECT_EQ(runs()[i]["pairs"], 3);
    EXPECT_LT(runs()[i]["rpe_rmse_m"], 1e-6);
  }
}

TEST_F(SweepProgram, PlansEveryExperimentOfThePaper) {
  for (const char* name : {"kitti_accuracy", "kitti_runtime", "kitti_modules", "kitti_seeds",
                           "kiss_icp", "lio_accuracy", "end_to_end"}) {
    const std::string file =
        RVOXEL_SOURCE_DIR "/configs/experiments/" + std::string(name) + ".json";
    EXPECT_THAT(sweep({file, "--dry-run", "--input", data_root / "sequences/00",
                       "--seq=street_01,avia1,01"})
                    .out,
                says("00_paper_seed42 missing"));
  }
}

TEST_F(SweepProgram, ReproducesThePapersKittiRowFromItsTrajectories) {
  RVOXEL_REQUIRE_REAL_DATA();
  data_root = real_data() / "kitti";
  const Outcome outcome =
      sweep({"--seq=03,07", "--published",
             "--trajectories=authors=" + (real_data() / "trajectories/r-voxelmap").string()});
  EXPECT_NEAR(runs()[0]["ate_paper_protocol_m"], 0.7897, 1e-4);
  EXPECT_NEAR(runs()[1]["ate_rmse_m"], 0.3994, 1e-4);
  EXPECT_THAT(outcome.out, testing::ContainsRegex(R"(R-VoxelMap \(published\) +\| +0.790)"));
}

}  // namespace
}  // namespace rvoxel::test
