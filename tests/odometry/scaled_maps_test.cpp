#include "odometry/scaled_maps.hpp"

#include <gtest/gtest.h>

#include "support/geometry.hpp"

namespace rvoxel {
namespace {

// A wall in one voxel of either size, at 30 m times `place`.
Cloud wall_at(int place, test::Dice& dice) {
  const test::Patch wall = {{30.0 * place + 0.7, 0.1, 0.1}, {0, 1.3, 0}, {0, 0, 1.3}};
  return test::seen_from(Pose::Identity(), wall.sample(100, 0.005, dice));
}

TEST(ScaledMaps, ANewSizeCatchesUpOnTheLatestScansAndTheOldSizeKeepsItsOwn) {
  const OdometryOptions options;
  ScaledMaps maps(options);
  ModuleTimes times;
  test::Dice dice;
  maps.use(3, 1, times);
  for (int k = 0; k < 25; ++k) maps.insert(wall_at(k, dice), {}, times);

  maps.use(1.5, 1, times);
  EXPECT_EQ(maps.in_use().voxel_size_m(), 1.5);
  EXPECT_EQ(maps.in_use().voxel_count(), 20U);
  maps.insert(wall_at(25, dice), {}, times);

  maps.use(3, 1, times);
  EXPECT_EQ(maps.in_use().voxel_count(), 26U);
  EXPECT_EQ(maps.voxel_count(), 47U);
  maps.clear();
  EXPECT_EQ(maps.voxel_count(), 0U);
}

TEST(ScaledMaps, BothSizesTogetherKeepToTheLimit) {
  OdometryOptions options;
  options.map.max_voxels = 10;
  ScaledMaps maps(options);
  ModuleTimes times;
  test::Dice dice;
  for (int k = 0; k < 60; ++k) {
    maps.use(k / 15 % 2 == 0 ? 3 : 1.5, 1, times);
    maps.insert(wall_at(k, dice), {}, times);
    ASSERT_LE(maps.voxel_count(), 10U) << k;
  }
  EXPECT_EQ(maps.voxel_count(), 10U);
}

}  // namespace
}  // namespace rvoxel
