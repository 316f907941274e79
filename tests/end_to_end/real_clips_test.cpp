#include <gtest/gtest.h>

#include <rvoxel/io/source.hpp>
#include <rvoxel/io/trajectory.hpp>
#include <rvoxel/odometry/odometry.hpp>

#include "config/load_config.hpp"
#include "support/files.hpp"

namespace rvoxel::test {
namespace {

// The results of every `step`th scan of a recording under the folder of real data.
std::vector<ScanResult> run_clip(const std::string& path, const OdometryOptions& options,
                                 double rate_hz, int step) {
  io::InputOptions input;
  input.rate_hz = rate_hz;
  const auto source = io::open_source(real_data() / path, input);
  Odometry odometry(options);
  std::vector<ScanResult> results;
  io::Frame frame;
  for (int scan = 0; scan < 80 && source->next(frame); ++scan) {
    if (scan % step == 0) results.push_back(odometry.process(frame.scan));
  }
  return results;
}

TEST(RealClips, ThePapersMethodStepsAsTheAuthorsPublishedTrajectoryDoes) {
  RVOXEL_REQUIRE_REAL_DATA();
  const auto ours = run_clip("kitti/sequences/04", preset_config("kitti", "paper").odometry, 10, 1);
  const auto theirs =
      io::read_trajectory(real_data() / "trajectories/r-voxelmap/kitti_04.txt").poses;
  // Their first steps suffer from a start at zero velocity.
  double squares_m2 = 0;
  for (std::size_t k = 10; k < 50; ++k) {
    const Pose our_step = ours.at(k).T_world_lidar.inverse() * ours.at(k + 1).T_world_lidar;
    const Pose their_step = theirs.at(k).pose.inverse() * theirs.at(k + 1).pose;
    squares_m2 += (our_step.translation() - their_step.translation()).squaredNorm();
  }
  EXPECT_LT(std::sqrt(squares_m2 / 40), 0.02);
}

TEST(RealClips, HandHeldScansKeepTrackAtOneASecond) {
  RVOXEL_REQUIRE_REAL_DATA();
  const auto ours = run_clip("handheld/scans", {}, 2, 2);
  const auto reference = io::read_trajectory(real_data() / "handheld/reference_poses.txt").poses;
  ASSERT_EQ(ours.size(), 38U);
  for (std::size_t k = 0; k < ours.size(); ++k) {
    EXPECT_NE(ours[k].tracking, Tracking::kLost) << k;
    EXPECT_LT((ours[k].T_world_lidar.translation() - reference.at(2 * k).pose.translation()).norm(),
              0.15)
        << k;
  }
}

}  // namespace
}  // namespace rvoxel::test
