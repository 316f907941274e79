#include "end_to_end/tracked_run.hpp"

namespace rvoxel::test {
namespace {

TrackedRun hand_held_loop(std::uint64_t seed) {
  return track({.scene = "campus", .sensor = "avia", .scans = 320, .seed = seed}, Imu::kUsed,
               preset("avia"));
}

TEST(InertialRun, FollowsAHandHeldLoopAndFindsTheBiases) {
  const TrackedRun run = hand_held_loop(1);
  expect_keeps_track(run, 0.1, 0.5);
  const ScanResult& last = run.results.back();
  EXPECT_LT((last.gyroscope_bias_rad_s - run.true_bias.gyroscope_rad_s).norm(),
            0.2 * run.true_bias.gyroscope_rad_s.norm());
  EXPECT_LT((last.accelerometer_bias_m_s2 - run.true_bias.accelerometer_m_s2).norm(),
            0.5 * run.true_bias.accelerometer_m_s2.norm());
}

// One loop's gap is between 0.5 and 5 cm, and moves with the seed and the platform.
TEST(InertialRun, ClosesHandHeldLoopsToFourCentimetresOnAverage) {
  double mean_gap_m = 0;
  for (const std::uint64_t seed : {1, 2, 3}) {
    mean_gap_m += hand_held_loop(seed).results.back().T_world_lidar.translation().norm() / 3;
  }
  EXPECT_LT(mean_gap_m, 0.04);
}

TEST(InertialRun, KeepsTrackInTheCorridorWithTheM3dgrValues) {
  expect_keeps_track(
      track({.scene = "corridor", .sensor = "avia", .scans = 150}, Imu::kUsed, preset("m3dgr")),
      0.05, 0.5);
}

TEST(InertialRun, KeepsTrackFromAStartAtFullSpeed) {
  expect_keeps_track(track({.sensor = "vlp32", .scans = 30, .moving_start = true}, Imu::kUsed), 0.1,
                     0.3);
}

TEST(InertialRun, KeepsTrackFromAStartWhileWalking) {
  expect_keeps_track(track({.scene = "campus", .sensor = "avia", .scans = 80, .moving_start = true},
                           Imu::kUsed, preset("avia")),
                     0.1, 0.5);
}

TEST(InertialRun, ABadlyTimedImuIsNotTrustedForHavingAgreedAtRest) {
  const sim::SimulationOptions walk{
      .scene = "campus", .sensor = "avia", .scans = 100, .still_scans = 30};
  expect_keeps_track(track(walk, Imu::kLateBy20Ms), 0.05, 0.5);
}

TEST(InertialRun, KeepsTrackThroughSwingsOf200DegreesASecondThanksToDeskewing) {
  const sim::SimulationOptions swings{
      .scene = "campus", .sensor = "avia", .scans = 100, .swing_deg_s = 200};
  OdometryOptions options = preset("avia");
  const TrackedRun deskewed = track(swings, Imu::kUsed, options);
  expect_keeps_track(deskewed, 0.1, 0.5);

  options.preprocess.deskew = false;
  EXPECT_GT(track(swings, Imu::kUsed, options).worst_error_m, 2 * deskewed.worst_error_m);
}

}  // namespace
}  // namespace rvoxel::test
