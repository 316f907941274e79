// All of these run without a preset.

#include "end_to_end/tracked_run.hpp"

namespace rvoxel::test {
namespace {

TEST(HardCase, UnannouncedTurnsOf50DegreesKeepTrack) {
  expect_keeps_track(
      track(
          {.sensor = "vlp32", .scans = 35, .moving_start = true, .jump_deg = 50, .jump_every = 10},
          Imu::kUnused),
      0.2, 0.5);
}

TEST(HardCase, AHoleOfOneSecondKeepsTrackWhileTheCarGathersSpeed) {
  for (const Imu imu : {Imu::kUnused, Imu::kUsed}) {
    SCOPED_TRACE(imu == Imu::kUsed ? "with the IMU" : "without the IMU");
    expect_keeps_track(track({.sensor = "vlp32", .scans = 50, .hole_at = 35}, imu), 0.15, 0.5);
  }
}

TEST(HardCase, TheCorridorKeepsTrackWithoutAnImu) {
  expect_keeps_track(track({.scene = "corridor", .sensor = "os16", .scans = 150}, Imu::kUnused),
                     0.15, 2);
}

TEST(HardCase, SixteenBeamsAmongTreesDoNotStickToTheirFirstPose) {
  expect_keeps_track(track({.scene = "campus", .sensor = "os16", .scans = 60}, Imu::kUnused), 0.1,
                     1.5);
}

TEST(HardCase, StandingStillForAHundredScansWandersLessThanACentimetre) {
  for (const Imu imu : {Imu::kUnused, Imu::kUsed}) {
    SCOPED_TRACE(imu == Imu::kUsed ? "with the IMU" : "without the IMU");
    expect_keeps_track(track({.sensor = "os16", .scans = 100, .still_scans = 100}, imu), 0.01, 0.1);
    expect_keeps_track(
        track({.scene = "campus", .sensor = "avia", .scans = 100, .still_scans = 100}, imu), 0.01,
        0.1);
  }
}

TEST(HardCase, UnknownBiasesDoNotCarryAStandingSensorAlongTheCorridor) {
  expect_keeps_track(
      track({.scene = "corridor", .sensor = "os16", .scans = 30, .seed = 3, .still_scans = 30},
            Imu::kUsed),
      0.01, 0.2);
}

TEST(HardCase, ANarrowViewKeepsTrackRoundTheCornersOfTheCorridor) {
  expect_keeps_track(track({.scene = "corridor", .sensor = "avia", .scans = 400}, Imu::kUsed), 0.2,
                     1.5);
}

TEST(HardCase, WithoutAnImuTheMotionWithinAScanIsFoundFromItsSlices) {
  const sim::SimulationOptions walk{.scene = "corridor", .sensor = "avia", .scans = 70};
  OdometryOptions unsliced;
  unsliced.filter.sweep_slices = 0;
  EXPECT_LT(track(walk, Imu::kUnused).worst_error_deg,
            0.7 * track(walk, Imu::kUnused, unsliced).worst_error_deg);
}

TEST(HardCase, ScansOfDustAreReportedAsLost) {
  const TrackedRun run = track({.sensor = "os16", .scans = 26, .dust_from = 20}, Imu::kUnused);
  EXPECT_EQ(run.results[19].tracking, Tracking::kGood);
  EXPECT_EQ(run.count(Tracking::kLost), 6);
}

}  // namespace
}  // namespace rvoxel::test
