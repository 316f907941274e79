#include "gnss/drive.hpp"
#include "support/refusal.hpp"

namespace rvoxel::test {
namespace {

using gnss::Fix;
using gnss::Verdict;
using testing::Contains;
using testing::Not;

/// A map would show a step that has changed by more.
constexpr double kTearM = 0.05;

TEST(Fusion, BeatsItsFixesThroughAJumpAFreezeAndAGapAndListsThem) {
  for (unsigned seed = 1; seed <= 3; ++seed) {
    Drive drive({.veer_rad_m = 5e-5, .seed = seed});
    gnss::FixLog log = changed(
        drive.fixes(1), [](Fix& fix) { fix.position.x() += 15; }, 60, 100);
    const Eigen::Vector3d held_m = log.fixes[199].position;
    log = changed(
        log, [&](Fix& fix) { fix.position = held_m; }, 200, 230);
    log.fixes.erase(log.fixes.begin() + 280, log.fixes.begin() + 355);
    const Fused fused = drive.fuse(on_earth(log));
    ASSERT_EQ(fused.outcome.fixes.size(), 325) << fused.refusal;
    for (std::size_t i = 0; i < 325; ++i) {
      const Verdict faultless = i >= 200 && i < 230 ? Verdict::kFrozen : Verdict::kUsed;
      EXPECT_EQ(fused.outcome.fixes[i].verdict, i >= 60 && i < 100 ? Verdict::kOutlier : faultless);
    }
    EXPECT_LT(fused.rms_m, 0.6);  // The fixes' own is 1.7 m.
    EXPECT_LT(fused.worst_step_change_m, kTearM);
    EXPECT_THAT(fused.warnings, says("70 of 325 fixes are rejected"));
  }
}

TEST(Fusion, FindsTheLeverArmAndTheClockOffset) {
  Drive drive;
  const Eigen::Vector3d lever_arm_m(-1, 0.5, 0);
  const Fused fused = drive.fuse(delayed(drive.fixes(0.02, 1, lever_arm_m), 0.2));
  EXPECT_LT((fused.outcome.lever_arm_m - lever_arm_m).head<2>().norm(), 0.15);
  EXPECT_NEAR(fused.outcome.time_offset_s, -0.2, 0.01);
  EXPECT_THAT(fused.outcome.open, Not(Contains("time_offset")));
  EXPECT_LT(fused.level_rms_m, 0.15);
}

TEST(Fusion, KeepsWhatIsStated) {
  Drive drive;
  GnssOptions options;
  options.lever_arm_m = {-1, 0.5, 0.8};
  options.time_offset_s = -100;
  options.origin = {48.21, 11.59, 500};
  const Fused fused =
      drive.fuse(on_earth(delayed(drive.fixes(0.02, 1, {-1, 0.5, 0.8}), 100)), options);
  EXPECT_EQ(fused.outcome.lever_arm_m, options.lever_arm_m);
  EXPECT_EQ(fused.outcome.time_offset_s, -100);
  EXPECT_EQ(fused.origin.value().latitude_deg, 48.21);
  EXPECT_EQ(fused.warnings, "");
  EXPECT_LT(fused.rms_m, 0.035);
}

TEST(Fusion, FindsAnotherClockAndSaysSo) {
  Drive drive;
  for (const double delay_s : {18.0, -1.7e9}) {
    const Fused fused = drive.fuse(delayed(drive.fixes(1), delay_s));
    EXPECT_NEAR(fused.outcome.time_offset_s, -delay_s, 0.1);
    EXPECT_THAT(fused.warnings, says("another clock", "gnss.time_offset_s"));
    EXPECT_LT(fused.rms_m, 0.8);
  }
}

TEST(Fusion, SaysWhatAStraightEvenDriveLeavesOpen) {
  Drive drive({.unevenness = 0, .knows_vertical = false});
  const Fused fused = drive.fuse(drive.fixes(1));
  EXPECT_THAT(fused.outcome.open,
              testing::UnorderedElementsAre("tilt", "lever_arm", "time_offset"));
  EXPECT_THAT(fused.warnings, says("leave the tilt open", "too even"));
  EXPECT_LT(fused.outcome.lever_arm_m.norm(), 0.01);
  EXPECT_LT(fused.rms_m, 0.6);
}

TEST(Fusion, MeasuresANoiseThatIsUnstatedOrPlainlyWrong) {
  Drive drive;
  for (const double stated_m : {0.0, 0.01, 50.0}) {
    const Fused fused = drive.fuse(
        changed(drive.fixes(0.7), [&](Fix& fix) { fix.sigmas_m.setConstant(stated_m); }));
    EXPECT_NEAR(fused.outcome.sigmas_m[0], 0.7, 0.1);
    EXPECT_LE(fused.count(Verdict::kOutlier), 1);
    EXPECT_EQ(fused.warnings.find("stated deviation") != std::string::npos, stated_m > 0);
  }
}

TEST(Fusion, FixesThatWanderDoNotTearThePath) {
  for (unsigned seed = 1; seed <= 3; ++seed) {
    Drive drive({.scans = 600, .speed_m_s = 1.5, .seed = seed});
    gnss::FixLog log = drive.fixes(0.02, 5);
    const double own_m = drive.add_wander(log, 2);
    const Fused fused = drive.fuse(log);
    EXPECT_EQ(fused.refusal, "");
    EXPECT_LT(fused.worst_step_change_m, kTearM / 5);
    EXPECT_LT(fused.rms_m, 1.1 * own_m);
  }
}

TEST(Fusion, ALongStandstillDoesNotOutvoteTheDrive) {
  Drive drive({.scans = 1000, .standing_scans = 800});
  gnss::FixLog log = changed(drive.fixes(0.05, 2), [](Fix& fix) { fix.sigmas_m.setZero(); });
  const double own_m = drive.add_wander(log, 0.5);
  const Fused fused = drive.fuse(log);
  EXPECT_GT(fused.outcome.skipped, 380);
  EXPECT_LT(fused.count(Verdict::kOutlier), 10);
  EXPECT_LT(fused.rms_m, 1.5 * own_m);
}

TEST(Fusion, WithoutAltitudesHeightsCountFromTheFirstScan) {
  Drive drive;
  const Fused fused = drive.fuse(changed(on_earth(drive.fixes(1)), [](Fix& fix) {
    fix.position.z() = 0;
    fix.has_height = false;
  }));
  EXPECT_FALSE(fused.origin.value().has_height);
  EXPECT_THAT(fused.outcome.open, Contains("height"));
  EXPECT_THAT(fused.warnings, says("no altitude"));
  EXPECT_LT(fused.level_rms_m, 0.5);
}

TEST(Fusion, JoinsTwoMapsThatTheScansCouldNot) {
  for (unsigned seed = 1; seed <= 4; ++seed) {
    Drive drive({.lost_at = 80 * static_cast<int>(seed), .seed = seed});
    const Fused fused = drive.fuse(drive.fixes(0.5));
    EXPECT_THAT(fused.parts, testing::ElementsAre(0, 1));
    EXPECT_LT(fused.rms_m, 0.4);
  }
}

TEST(Fusion, AFewControlPointsBoundTheDriftAndABlunderIsRejected) {
  Drive drive({.veer_rad_m = 5e-5});
  const Fused sound = drive.fuse(drive.fixes(0.01, 66));
  EXPECT_EQ(sound.count(Verdict::kUsed), 7);
  EXPECT_LT(sound.outcome.residual_rms_m.maxCoeff(), 0.01);
  EXPECT_LT(sound.rms_m, 0.25);
  const Fused blundered = drive.fuse(changed(
      drive.fixes(0.01, 66), [](Fix& fix) { fix.position.y() += 10; }, 3, 4));
  EXPECT_EQ(blundered.outcome.fixes.at(3).verdict, Verdict::kOutlier);
  EXPECT_LT(blundered.rms_m, 0.25);
}

}  // namespace
}  // namespace rvoxel::test
