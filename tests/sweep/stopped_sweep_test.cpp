#include "support/file_lock.hpp"
#include "sweep_fixture.hpp"

namespace rvoxel::test {
namespace {

using StoppedSweep = SweepFixture;

TEST_F(StoppedSweep, ResumesAfterAKillWithoutRedoingFinishedJobs) {
  const std::string waits =
      "--external=late=test -e {data}/seen || { touch {data}/seen; exec sleep 60; }; "
      "cp {data}/poses/00.txt {output}";
  const Arguments flags = {"--seq=00", "--method=paper", waits};
  Process first(command(flags));
  wait_for(data_root / "seen");
  EXPECT_THAT(sweep(flags, 2).err, says("another sweep is running"));
  first.signal(SIGKILL);
  first.wait();
  const auto finished = last_write_time(run_file("00_paper_seed42", "summary.json"));

  EXPECT_THAT(sweep(flags).err, says("1 already complete, 1 to run"));
  EXPECT_EQ(last_write_time(run_file("00_paper_seed42", "summary.json")), finished);
}

TEST_F(StoppedSweep, LeavesNoProcessBehindAfterAKill) {
  Process running(command({"--seq=00",
                           "--external=deep=flock {data}/held sh -c "
                           "'touch \"$0\"; sleep 600' {data}/seen; true"}));
  wait_for(data_root / "seen");
  const FileLock held(data_root / "held");
  EXPECT_FALSE(held.try_acquire());
  running.signal(SIGKILL);
  running.wait();
  EXPECT_TRUE(eventually([&] { return held.try_acquire(); }));
}

TEST_F(StoppedSweep, WritesWhatItHasWhenInterrupted) {
  for (const int signal : {SIGINT, SIGTERM}) {
    remove(data_root / "seen");
    Process running(command({"--seq=00", kOracle, "--external=slow=touch {data}/seen; sleep 60",
                             "--external=never=true"}));
    wait_for(data_root / "seen");
    running.signal(signal);
    EXPECT_EQ(running.wait().exit_code, 128 + signal);
    EXPECT_EQ(runs()[0]["status"], "complete");
    EXPECT_EQ(runs()[1]["status"], "interrupted");
    EXPECT_EQ(runs()[2]["status"], "missing");
  }
}

TEST_F(StoppedSweep, KeepsAnOutdatedRunThroughAFullDiskUntilANewOneIsComplete) {
  const std::string id = "00_default_seed42";
  const std::filesystem::path earlier = sweep_folder / "jobs" / id / "earlier";
  sweep({"--seq=00"});
  const std::string summary = read_file(run_file(id, "summary.json"));
  const Arguments shorter = {"--seq=00", "--max-scans=4"};
  for (int attempt = 0; attempt < 2; ++attempt) {
    const Outcome outcome = run_process(command(shorter), "ulimit -f 8");
    EXPECT_EQ(outcome.exit_code, 1);
    EXPECT_THAT(outcome.err, says("cannot write", "space"));
    EXPECT_EQ(runs()[0]["status"], "failed");
    EXPECT_EQ(read_file(earlier / "summary.json"), summary);
  }
  sweep(shorter);
  EXPECT_EQ(runs()[0]["scans"], 4);
  EXPECT_FALSE(exists(earlier));
}

TEST_F(StoppedSweep, NamesAFolderThatCannotBeWritten) {
  sweep_folder = scratch.write("file", "") / "sweep";
  EXPECT_THAT(sweep({"--seq=00"}, 2).err, says("file/sweep", "cannot write"));
}

TEST_F(StoppedSweep, OutlivesTheReaderOfItsLog) {
  Arguments arguments = command({"--seq=00"});
  arguments.insert(arguments.begin(),
                   {"bash", "-c", R"(exec 2> >(true); wait $!; exec "$@")", "-"});
  EXPECT_EQ(run_process(arguments).exit_code, 0);
  EXPECT_EQ(runs()[0]["status"], "complete");
}

}  // namespace
}  // namespace rvoxel::test
