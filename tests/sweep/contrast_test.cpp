#include "report/comparison/contrast.hpp"

#include <gmock/gmock.h>

#include <numbers>

#include "drawn_runs.hpp"

namespace rvoxel::test {
namespace {

using enum report::Outcome;

/// The first method against "base".
report::Contrast contrast_in(const report::Runs& runs,
                             const report::Metric& metric = report::kAte) {
  return report::contrasts_of(report::RunGrid(runs), "base", metric).at(0).overall;
}

report::Contrast contrast_of(const std::vector<double>& own_m, const std::vector<double>& base_m) {
  return contrast_in(repeats_with("own", own_m) + repeats_with("base", base_m));
}

TEST(Distributions, EqualTheirClosedFormsAndTheNormalOneInTheLimit) {
  for (const double t : {-3.0, 0.0, 0.01, 1.0, 12.0, 1e4}) {
    EXPECT_NEAR(report::student_tail(t, 1), 0.5 - std::atan(t) / std::numbers::pi, 1e-12);
    EXPECT_NEAR(report::student_tail(t, 2), 0.5 - t / (2 * std::sqrt(2 + t * t)), 1e-12);
    EXPECT_NEAR(report::student_tail(t, 1e4), std::erfc(t / std::numbers::sqrt2) / 2, 1e-4);
  }
  EXPECT_NEAR(report::student_quantile(0.025, 1), std::tan(0.475 * std::numbers::pi), 1e-9);
  // Fisher's tea tasting: three or four of four cups right by chance.
  EXPECT_NEAR(report::fisher_tail({3, 4}, {1, 4}), 17.0 / 70, 1e-12);
  EXPECT_NEAR(report::fisher_tail({0, 4}, {4, 4}), 1, 1e-12);
}

TEST(Contrasts, OfManyEqualMethodsWithLostRunsAreRarelyDecided) {
  std::mt19937 random(1);
  int false_verdicts = 0;
  for (int trial = 0; trial < 2000; ++trial) {
    report::Runs runs;
    for (const char* method : {"base", "a", "b", "c", "d", "e"}) {
      runs = std::move(runs) + repeats_with(method, drawn_errors(random, 5, 1, 0.05, 0.1), "calm") +
             repeats_with(method, drawn_errors(random, 5, 1, 0.4), "rough");
    }
    const auto all = report::contrasts_of(report::RunGrid(runs), "base", report::kAte);
    false_verdicts +=
        std::ranges::any_of(all, [](const auto& c) { return c.overall.verdict != kUndecided; }) ? 1
                                                                                                : 0;
  }
  EXPECT_LE(false_verdicts, 0.05 * 2000);
}

TEST(Contrasts, CoverTheTrueRatioAndAreDecidedByTheRepeatsThatTheyAskFor) {
  std::mt19937 random(2);
  const auto draw = [&](std::size_t repeats) {
    const std::vector<double> own_m = drawn_errors(random, repeats, 1.1, 0.1);
    return contrast_of(own_m, drawn_errors(random, repeats, 1, 0.1));
  };
  int covered = 0;
  for (int trial = 0; trial < 1000; ++trial) {
    const report::Contrast contrast = draw(4);
    covered += contrast.low < 1.1 && contrast.high > 1.1 ? 1 : 0;
  }
  EXPECT_NEAR(covered, 950, 20);

  // These have the true ratio and spread of the draws.
  const report::Contrast few =
      contrast_of({1.1 * std::exp(-0.1414), 1.1 * 1.01, 1.1 * std::exp(0.1414)}, {1, 1.01, 1});
  int decided = 0;
  for (int trial = 0; trial < 300; ++trial)
    decided += draw(few.repeats_needed.value()).verdict == kWorse ? 1 : 0;
  EXPECT_NEAR(decided, 0.8 * 300, 25);
}

TEST(Contrasts, NeedThreeRepeatsAndDoNotTakeSeedsForRepeats) {
  EXPECT_EQ(contrast_of({3, 3.01}, {1, 1.001}).reason, "too few repeats");
  EXPECT_EQ(contrast_of({3, 3.01, 3.02}, {1, 1.001, 1}).verdict, kWorse);
  report::Runs seeds = repeats_with("own", {3, 3.01, 3.02}) + repeats_with("base", {1, 1.001, 1});
  for (report::RunResult& run : seeds) run.repeat.reset();
  EXPECT_EQ(contrast_in(seeds).verdict, kUndecided);
  EXPECT_NEAR(contrast_in(seeds).ratio.value(), 3, 0.02);
}

TEST(Contrasts, CountLostRunsApartAndLetNoMethodWinByThem) {
  const std::vector<double> base_m = {1, 1.02, 0.98, 1.01, 0.99};
  const report::Contrast lucky = contrast_of({0.5, 0.51, 40, 0.49, 0.5}, base_m);
  EXPECT_NEAR(lucky.ratio.value(), 0.5, 0.01);
  EXPECT_EQ(lucky.losses.lost, 1);
  EXPECT_EQ(lucky.verdict, kUndecided);
  EXPECT_EQ(contrast_of({2, 2.01, -1, 1.98, 2}, base_m).verdict, kWorse);
  EXPECT_EQ(contrast_of({-1, -1, -1, -1, -1}, base_m).verdict, kWorse);
  // A run that is far worse than its own repeats is still better than these.
  EXPECT_EQ(contrast_of({0.1, 0.11, 0.9, 0.1, 0.12}, {30, 31, 29, 33, 30}).verdict, kBetter);
}

TEST(Contrasts, GiveNoRatioOverAllSequencesIfARunIsMissing) {
  report::Runs runs =
      repeats_with("own", {3, 3.01, 3.02, 3}) + repeats_with("base", {1, 1.01, 1, 1});
  runs[3].status = "interrupted";
  runs[3].figures.clear();
  EXPECT_EQ(contrast_in(runs).ratio, std::nullopt);
  EXPECT_EQ(contrast_in(runs).verdict, kUndecided);
}

TEST(Contrasts, TakeIdenticalRunsForNoDifferenceAndAnIgnoredSeedForOneDraw) {
  const report::Contrast same = contrast_of({1, 2, 3}, {1, 2, 3});
  EXPECT_EQ(same.verdict, kUndecided);
  EXPECT_EQ(same.high, 1);
  const report::Contrast constant =
      contrast_of(std::vector(8, 1.1), {1, 1.1, 0.9, 1, 1.1, 0.9, 1, 1});
  EXPECT_TRUE(constant.single_draw);
  EXPECT_EQ(constant.verdict, kUndecided);
}

TEST(Contrasts, GiveThinSurfacesNoCreditWhereTheRepeatsLieFarApart) {
  const auto verdict = [](double distance_m) {
    report::Runs runs =
        repeats_with("own", {0.02, 0.021, 0.02}) + repeats_with("base", {0.03, 0.03, 0.031});
    for (report::RunResult& run : runs) {
      run.figures = {{"thickness_m", run.figures["ate_rmse_m"]},
                     {"repeat_distance_m", run.method == "own" ? distance_m : 0.1}};
    }
    return contrast_in(runs, report::kThickness).verdict;
  };
  EXPECT_EQ(verdict(0.15), kBetter);
  EXPECT_EQ(verdict(5), kUndecided);
}

TEST(Contrasts, DecideNoTimeThatWasMeasuredInBlocksAndNoWallTimeOfABusyMachine) {
  report::Runs runs = repeats_with("own", {2, 2.1, 2.05}) + repeats_with("base", {1, 1.01, 1.02});
  for (report::RunResult& run : runs) {
    run.figures["cpu_ms"] = run.figures["mean_ms"] = run.figures["ate_rmse_m"];
    run.started_s = run.repeat;
  }
  EXPECT_EQ(contrast_in(runs, report::kWallTime).verdict, kWorse);
  runs[0].waited_share = 0.4;
  EXPECT_EQ(contrast_in(runs, report::kWallTime).reason, "busy machine");
  EXPECT_EQ(contrast_in(runs, report::kCpuTime).verdict, kWorse);
  for (int i = 0; i < 3; ++i) runs[i].started_s = 100 + i;
  EXPECT_EQ(contrast_in(runs, report::kCpuTime).reason, "not timed in turn");
  EXPECT_EQ(contrast_in(runs).verdict, kWorse);
}

}  // namespace
}  // namespace rvoxel::test
