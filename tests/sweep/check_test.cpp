#include "sweep_fixture.hpp"

namespace rvoxel::test {
namespace {

/// Starts from a sweep that has just become the baseline.
class CheckProgram : public SweepFixture {
 protected:
  void SetUp() override {
    SweepFixture::SetUp();
    sweep({"--seq=00"});
    ASSERT_EQ(check({"--update"}).exit_code, 0);
  }

  Outcome check(Arguments flags = {}) const {
    flags.insert(flags.begin(),
                 {program("rvoxel_sweep"), "check", sweep_folder, "--baseline", baseline});
    return run_process(flags);
  }

  void expect_failure(const char* reason) const {
    const Outcome outcome = check({"--junit", scratch / "junit.xml"});
    EXPECT_EQ(outcome.exit_code, 1) << reason;
    EXPECT_THAT(outcome.out, testing::HasSubstr(reason));
    EXPECT_THAT(read_file(scratch / "junit.xml"),
                testing::AllOf(testing::HasSubstr("failures=\"1\""), testing::HasSubstr(reason)));
  }

  std::string job_id = "00_default_seed42";
  std::filesystem::path baseline = scratch / "baseline.json";
};

TEST_F(CheckProgram, PassesTheSameSweepAndFailsAWorseOrShorterOne) {
  EXPECT_THAT(check().out, testing::HasSubstr("1 passed, 0 failed"));
  sweep({"--seq=00", "--max-scans=4"});
  expect_failure("shortened: 4 scans");
  sweep({"--seq=00", "--set=eval.align=none", "--set=eval.lever_arm_m=0,0,1"});
  expect_failure("regression:");
  sweep({"--seq=00", "--seed=1"});
  expect_failure("missing: the baseline has this run");
}

TEST_F(CheckProgram, FailsADamagedRunAndKeepsItOutOfTheBaseline) {
  nlohmann::json summary = nlohmann::json::parse(read_file(run_file(job_id, "summary.json")));
  summary["accuracy"]["ate_rmse_m"] = 9;
  scratch.write(run_file(job_id, "summary.json"), summary.dump());
  expect_failure("regression: ate_rmse_m");
  resize_file(run_file(job_id, "trajectory.tum"), 100);
  expect_failure("trajectory.tum has changed");
  resize_file(run_file(job_id, "summary.json"), 20);
  expect_failure("summary.json");
  remove_all(sweep_folder / "runs");
  expect_failure("missing");

  const std::string before = read_file(baseline);
  EXPECT_EQ(check({"--update"}).exit_code, 1);
  EXPECT_EQ(read_file(baseline), before);
  sweep({"--seq=00"});
  EXPECT_EQ(check().exit_code, 0);
}

TEST_F(CheckProgram, KeepsTolerancesThroughAnUpdateAndNeedsABaseline) {
  check({"--update", "--tolerance=ate_rmse_m=77%"});
  check({"--update"});
  EXPECT_EQ(nlohmann::json::parse(read_file(baseline))["tolerances"]["ate_rmse_m"]["percent"], 77);
  remove(baseline);
  EXPECT_EQ(check().exit_code, 2);
}

}  // namespace
}  // namespace rvoxel::test
