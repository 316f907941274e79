#include "support/refusal.hpp"

#include "gnss/drive.hpp"

namespace rvoxel::test {
namespace {

void swap_axes(gnss::Fix& fix) {
  std::swap(fix.position[0], fix.position[1]);
}

TEST(UnfitFixes, EachGetsItsCauseAndLeavesThePathAsItWas) {
  Drive drive;
  const gnss::FixLog log = drive.fixes(1);
  const auto to_radians = [](gnss::Fix& fix) { fix.position.head<2>() *= kRadPerDeg; };
  const auto to_feet = [](gnss::Fix& fix) { fix.position /= 0.3048; };
  const auto freeze = [](gnss::Fix& fix) { fix.position.setOnes(); };
  for (const auto& [unfit, cause] : std::vector<std::pair<gnss::FixLog, std::string>>{
           {changed(on_earth(log), swap_axes), "swapped"},
           {changed(log, swap_axes), "x and y are swapped"},
           {changed(on_earth(log), to_radians), "radians"},
           {changed(log, to_feet), "in metres"},
           {changed(log, freeze), "repeat the one before"},
           {Drive({.seed = 3}).fixes(1), "from this recording"},
           {drive.fixes(1, 300), "too few"},
           {delayed(drive.fixes(0.01, 99), 5000), "another clock"}}) {
    const Fused fused = drive.fuse(unfit);
    EXPECT_THAT(fused.refusal, says("fixes.csv: ", cause));
    EXPECT_LT(fused.worst_step_change_m, 1e-9) << cause;
  }
}

TEST(UnfitFixes, AStandstillOrAFewStepsTellNoHeading) {
  Drive standing({.scans = 100, .standing_scans = 100});
  EXPECT_THAT(standing.fuse(standing.fixes(1)).refusal, says("stands still", "heading"));
  Drive creeping({.scans = 30, .speed_m_s = 0.5});
  EXPECT_THAT(creeping.fuse(creeping.fixes(1)).refusal, says("heading", "moves further"));
}

TEST(UnfitFixes, AMirrorImageIsNamedEvenIfNothingShowsWhichWayIsUp) {
  Drive drive({.knows_vertical = false});
  EXPECT_THAT(drive.fuse(changed(drive.fixes(1), swap_axes)).warnings,
              says("upside down", "x and y are swapped"));
}

TEST(UnfitFixes, AnOriginFarFromThemIsRefused) {
  Drive drive({.scans = 10});
  GnssOptions options;
  options.origin = {11.6, 48.2, 550};
  EXPECT_THAT(drive.fuse(on_earth(drive.fixes(1)), options).refusal, says("gnss.origin", "100 km"));
}

}  // namespace
}  // namespace rvoxel::test
