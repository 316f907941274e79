#include <nlohmann/json.hpp>

#include "support/process.hpp"
#include "support/refusal.hpp"
#include "sweep/exec/results.hpp"

namespace rvoxel::sweep {
namespace {

/// A sweep's folder in format 1, as the first release wrote it, without its tables and logs. It has
/// a run of our own, one of another system, and one that failed.
class StoredSweep : public testing::Test {
 protected:
  StoredSweep() {
    copy(RVOXEL_SOURCE_DIR "/tests/sweep/format_1/sweep", layout.root,
         std::filesystem::copy_options::recursive);
  }

  test::TempDir folder;
  Layout layout{folder / "sweep"};
};

TEST_F(StoredSweep, ItsPlanOpensWithEveryValue) {
  const Plan plan = read_plan(layout);
  EXPECT_EQ(plan.timeout_s, 60);
  ASSERT_EQ(plan.jobs.size(), 3);
  EXPECT_EQ(plan.jobs[0].method, "paper");
  EXPECT_EQ(plan.jobs[0].seed, 7);
  EXPECT_EQ(plan.jobs[2].command, "exit 3");

  const nlohmann::json stored = nlohmann::json::parse(test::read_file(layout.plan())).flatten();
  write_plan(layout, plan);
  const nlohmann::json rewritten = nlohmann::json::parse(test::read_file(layout.plan())).flatten();
  for (const auto& [key, value] : stored.items()) {
    EXPECT_TRUE(key == "/format_version" || rewritten.at(key) == value) << key;
  }
}

TEST_F(StoredSweep, TheStatesOfItsJobsOpenWithEveryValue) {
  const JobState complete = read_state(layout, "00_paper_seed7");
  EXPECT_EQ(complete.fingerprint, "d54fe899a9582d26");
  EXPECT_EQ(complete.jobs_at_once, 1);
  EXPECT_EQ(complete.status, "");
  EXPECT_EQ(complete.trajectory_digest, "e9961df4a92c76b9");
  const JobState failed = read_state(layout, "00_broken");
  EXPECT_EQ(failed.status, "failed");
  EXPECT_THAT(failed.message, test::says("exited with code 3"));
}

TEST_F(StoredSweep, ItsJobsKeepTheirStatusAndTheirFigures) {
  const std::vector<report::RunResult> results = results_of(layout, read_plan(layout));
  ASSERT_EQ(results.size(), 3);
  EXPECT_TRUE(results[0].complete()) << results[0].message;
  EXPECT_EQ(results[0].scans, 4);
  EXPECT_EQ(results[0].figures.at("ate_rmse_m"), 0.009528039990356552);
  EXPECT_TRUE(results[1].complete()) << results[1].message;
  EXPECT_EQ(results[2].status, "failed");
}

TEST_F(StoredSweep, TheCheckHoldsItToABaseline) {
  const auto baseline = folder.write("baseline.json", R"({"format_version": 1,
      "tolerances": {"ate_rmse_m": {"percent": 5}}, "runs": {"00_paper_seed7": {"ate_rmse_m": 0.005}}})");
  const test::Outcome outcome = test::run_process(
      {test::program("rvoxel_sweep"), "check", layout.root, "--baseline", baseline});
  EXPECT_EQ(outcome.exit_code, 1);
  EXPECT_THAT(outcome.out, test::says("00_paper_seed7", "0.0095"));
}

}  // namespace
}  // namespace rvoxel::sweep
