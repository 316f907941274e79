#include "dataset/protocol.hpp"

#include <gtest/gtest.h>

#include "support/files.hpp"

namespace rvoxel::dataset {
namespace {

TEST(UsualFrame, IsTheLidarsForARunsOwnFilesAndTheDataSetsForAnyOther) {
  Config config;
  config.eval.submission_frame = "imu";
  const test::TempDir root;
  root.write("run/scans.csv", "");
  EXPECT_EQ(usual_frame_of(root / "run/trajectory.tum", config, false), "lidar");
  EXPECT_EQ(usual_frame_of(root / "run/odometry.tum", config, false), "lidar");
  EXPECT_EQ(usual_frame_of(root / "run/theirs.tum", config, false), "imu");
  EXPECT_EQ(usual_frame_of(root / "odometry.tum", config, false), "imu");
}

}  // namespace
}  // namespace rvoxel::dataset
