#include "sweep/gate/gate.hpp"

#include <nlohmann/json.hpp>

#include "drawn_runs.hpp"
#include "support/files.hpp"
#include "support/refusal.hpp"
#include "sweep/gate/demand.hpp"

namespace rvoxel::test {
namespace {

std::string failures_in(const std::vector<sweep::Verdict>& verdicts) {
  std::string text;
  for (const sweep::Verdict& verdict : verdicts) {
    for (const std::string& failure : verdict.failures) text += failure;
  }
  return text;
}

std::string failures_after(const report::Runs& before, const report::Runs& now) {
  sweep::Baseline baseline = sweep::new_baseline();
  sweep::record_runs(baseline, before);
  return failures_in(sweep::judge(now, baseline));
}

std::string failures_of(const std::vector<double>& now_m) {
  return failures_after(repeats_with("a", {1, 1.04, 0.96, 1.02, 0.98}), repeats_with("a", now_m));
}

TEST(GateOnRepeats, KeepsItsRateOfFalseAlarmsWhereTheSpreadIsFarWiderThanTheTolerance) {
  std::mt19937 random(1);
  const auto draw = [&] {
    report::Runs runs;
    for (const char* sequence : {"x", "y", "z"})
      runs = runs + repeats_with("a", drawn_errors(random, 5, 1, 0.3), sequence);
    return runs;
  };
  int alarms = 0;
  for (int trial = 0; trial < 1000; ++trial) {
    const report::Runs before = draw();
    alarms += failures_after(before, draw()).empty() ? 0 : 1;
  }
  EXPECT_LE(alarms, 10);
}

TEST(GateOnRepeats, FailsARiseBeyondBothTheToleranceAndTheSpread) {
  EXPECT_EQ(failures_of({1.08, 1.09, 1.08, 1.09, 1.08}), "");
  EXPECT_THAT(failures_of({1.2, 1.25, 1.15, 1.22, 1.18}), says("regression: ate_rmse_m"));
  EXPECT_THAT(failures_of({1, 2, 3, 4, 1.2}), says("regression: ate_rmse_m"));
  EXPECT_THAT(failures_of({30, 40, 20, 35, 50}), says("regression: ate_rmse_m"));
}

TEST(GateOnRepeats, LetsOneLostRunPassButNotMost) {
  EXPECT_EQ(failures_of({1, 40, 1.01, 0.99, 1}), "");
  EXPECT_EQ(failures_of({1, -1, 1.01, 0.99, 1}), "");
  EXPECT_THAT(failures_of({1, 40, -1, 35, 1}), says("3 of 5 repeats are lost"));
  EXPECT_THAT(failures_of({-1, -1, -1, -1, -1}), says("5 of 5 repeats are lost"));
}

TEST(GateOnRepeats, FailsRepeatsThatAreFewerShorterBrokenOrUnscored) {
  EXPECT_THAT(failures_of({1, 1, 1}), says("the baseline has 5 repeats, and the sweep has 3"));
  EXPECT_THAT(failures_of({}), says("the sweep has 0"));
  const report::Runs before = repeats_with("a", {1, 1.1, 1.2});
  report::Runs now = before;
  now[0].scans = 99;
  now[1].figures.clear();
  EXPECT_THAT(failures_after(before, now), says("99 scans", "ate_rmse_m is missing"));
  now[2].status = "interrupted";
  EXPECT_THAT(failures_after(before, now), says("walk_a_repeat3 interrupted"));
  EXPECT_THAT(refusal([] {
                failures_after(repeats_with("a", {1, 2}), {});
              }),
              says("3 or more repeats"));
}

TEST(GateOnRepeats, OpensABaselineOfVersion2AndWritesItBackWhole) {
  const std::filesystem::path stored = RVOXEL_SOURCE_DIR "/tests/sweep/format_2/baseline.json";
  const sweep::Baseline baseline = sweep::read_baseline(stored);
  EXPECT_EQ(baseline.false_alarm_percent, 2);
  ASSERT_EQ(baseline.repeats.size(), 4);
  EXPECT_TRUE(baseline.repeats[2].lost_track);
  const TempDir folder;
  sweep::write_baseline(folder / "b.json", baseline);
  EXPECT_EQ(nlohmann::json::parse(read_file(folder / "b.json")),
            nlohmann::json::parse(read_file(stored)));
  for (const char* text :
       {R"({"false_alarm_percent": 0})", R"({"repeats": [{"sequence": "x"}]})"}) {
    EXPECT_THAT(refusal([&] { sweep::read_baseline(folder.write("bad.json", text)); }),
                says("bad.json", "give"));
  }
}

TEST(Demands, PassOnlyWhatTheRepeatsShow) {
  const report::Runs runs = repeats_with("old", {1, 1.1, 0.9, 1}) +
                            repeats_with("new, fast", {1.03, 1.12, 0.93, 1.02}) +
                            repeats_with("lucky", {0.5, 0.55, 0.45, -1});
  const auto failures = [&](const char* demand) {
    return failures_in({sweep::judge_demand(demand, runs)});
  };
  EXPECT_EQ(failures("old better than new, fast"), "");
  EXPECT_EQ(failures("ate_rmse_m: new, fast at most 5% worse than old"), "");
  EXPECT_THAT(failures("new, fast at most 3 % worse than old"), says("not below 1.030"));
  EXPECT_THAT(failures("new, fast better than old"), says("not shown"));
  EXPECT_THAT(failures("lucky better than old"), says("lucky lost more runs"));
  EXPECT_THAT(failures("cpu_ms: old better than new, fast"), says("no cpu_ms"));
  for (const char* bad : {"", "old < lucky", "old better than old", "old better than x",
                          "speed: old better than lucky", "old at most nan% worse than lucky",
                          "old at most -1% worse than lucky"}) {
    EXPECT_THAT(refusal([&] { failures(bad); }), says("--require", "'new, fast'")) << bad;
  }
}

}  // namespace
}  // namespace rvoxel::test
