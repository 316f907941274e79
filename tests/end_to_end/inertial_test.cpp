#include "end_to_end/tracked_run.hpp"

namespace rvoxel::test {
namespace {

TEST(InertialRun, ClosesAHandHeldLoopAndFindsTheBiases) {
  const TrackedRun run =
      track({.scene = "campus", .sensor = "avia", .scans = 320}, Imu::kUsed, preset("avia"));
  expect_keeps_track(run, 0.1, 0.5);
  const ScanResult& last = run.results.back();
  EXPECT_LT(last.T_world_lidar.translation().norm(), 0.05);
  EXPECT_LT((last.gyroscope_bias_rad_s - run.true_bias.gyroscope_rad_s).norm(),
            0.2 * run.true_bias.gyroscope_rad_s.norm());
  EXPECT_LT((last.accelerometer_bias_m_s2 - run.true_bias.accelerometer_m_s2).norm(),
            0.5 * run.true_bias.accelerometer_m_s2.norm());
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
