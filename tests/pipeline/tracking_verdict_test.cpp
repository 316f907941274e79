#include "pipeline/tracking_verdict.hpp"

#include "support/refusal.hpp"

namespace rvoxel::pipeline {
namespace {

/// A letter for each scan: g is good, d degraded as it is empty, a degraded as it is
/// ambiguous, and L lost.
TrackingVerdict verdict_on(const std::string& states,
                           const std::optional<report::RefinementRecord>& refinement = {}) {
  std::deque<report::ScanRecord> scans;
  for (const char state : states) {
    report::ScanRecord& scan = scans.emplace_back();
    scan.number = scans.size() - 1;
    scan.result.points = 100;
    scan.result.matches = state == 'g' && scan.number > 0 ? 80 : 0;
    if (state != 'g') scan.result.tracking = state == 'L' ? Tracking::kLost : Tracking::kDegraded;
    if (state != 'g') scan.result.doubt = state == 'a' ? Doubt::kAmbiguous : Doubt::kFewPoints;
  }
  return judge_tracking(scans, refinement);
}

TEST(TrackingVerdict, HasNothingToSayOfAGoodRunOrASingleScan) {
  for (const char* states : {"gggg", "g"}) {
    EXPECT_EQ(verdict_on(states).failure, "");
    EXPECT_THAT(verdict_on(states).warnings, testing::IsEmpty());
  }
}

TEST(TrackingVerdict, OnlyWarnsOfScansAfterWhichTrackingReturned) {
  const TrackingVerdict verdict = verdict_on("ggLggggLLLLLgdggg");
  EXPECT_EQ(verdict.failure, "");
  EXPECT_THAT(verdict.warnings, testing::ElementsAre(test::says("lost in 6 of 17", "(2, 7-11)"),
                                                     test::says("degraded in 1 of 17", "(13)")));
}

TEST(TrackingVerdict, NamesEachCauseOfDoubtWithItsOwnScans) {
  EXPECT_THAT(verdict_on("ggaagdg").warnings,
              testing::ElementsAre(test::says("1 of 7", "(5)", "empty"),
                                   test::says("2 of 7", "(2-3)", "another pose")));
}

TEST(TrackingVerdict, JudgesARefinedRunByItsFinalStatesAndNamesWhatStaysOpen) {
  report::RefinementRecord refinement;
  refinement.states.resize(8);
  EXPECT_EQ(verdict_on("gggLLLLL", refinement).failure, "");
  EXPECT_THAT(verdict_on("gggLLLLL", refinement).warnings, testing::IsEmpty());
  refinement.states[6].part = refinement.states[7].part = 1;
  refinement.separate_maps = 2;
  refinement.unclosed.push_back({.earlier = 1, .later = 5, .correction_m = 3});
  EXPECT_THAT(verdict_on("gggLLLLL", refinement).warnings,
              testing::ElementsAre(test::says("2 parts", "(6-7)"),
                                   test::says("not closed", "scan 5 as scan 1, 3.0 m")));
}

TEST(TrackingVerdict, FailsARunThatCannotBeTrusted) {
  EXPECT_THAT(verdict_on("ggggggggLLdLLLd").failure, test::says("lost at scan 8"));
  EXPECT_THAT(verdict_on("gLLgLLLg").failure, test::says("5 of 8"));
  EXPECT_THAT(verdict_on("gddd").failure, test::says("never began"));
}

}  // namespace
}  // namespace rvoxel::pipeline
