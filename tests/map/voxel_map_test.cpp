#include "map/voxel_map.hpp"

#include <gtest/gtest.h>
#include <malloc.h>

#include "map/plain.hpp"

namespace rvoxel::map {
namespace {

// A level patch in the root voxel with this x index.
test::Points floor_in_voxel(int x, int count, test::Dice& dice, double height_m = 0.5) {
  return test::Patch{{3.0 * x + 0.05, 0.05, height_m}, {2.9, 0, 0}, {0, 2.9, 0}}.sample(count, 0.01,
                                                                                        dice);
}

bool holds_voxel(const VoxelMap& map, int x) {
  return map.octree_at(cell_key(x, 0, 0)).point_count() > 0;
}

TEST(VoxelMap, IncrementalInsertionEqualsOneBatch) {
  MapOptions options = plain::paper_options();
  options.rebuild_counts = {500};
  VoxelMap stepwise(options, {});
  test::Dice dice;
  test::Points all;
  for (int scan = 0; scan < 10; ++scan) {
    // Rough enough that every later point lies within three of the plane's standard deviations.
    test::Points points = floor_in_voxel(0, 30, dice);
    for (std::size_t i = 0; i < points.size(); ++i) points[i].z() = i % 2 == 0 ? 0.49 : 0.51;
    plain::insert(stepwise, points);
    all = test::joined(all, points);
  }
  VoxelMap batch(options, {});
  plain::insert(batch, all);

  ASSERT_EQ(stepwise.planes().size(), 1U);
  EXPECT_EQ(stepwise.planes()[0].points, 300U);
  const PlaneTable& a = stepwise.octree_at(cell_key(0, 0, 0)).planes().table();
  const PlaneTable& b = batch.octree_at(cell_key(0, 0, 0)).planes().table();
  for (std::size_t field = 0; field < PlaneTable::kFields; ++field) {
    const double tolerance = field < PlaneTable::kVariance ? 1e-4 : 1e-9;
    EXPECT_NEAR(a.at(field, 0), b.at(field, 0), tolerance) << "field " << field;
  }
}

TEST(VoxelMap, APointOffThePlaneWaitsUntilItsLeafCanBeFitted) {
  VoxelMap map(plain::paper_options(), {});
  test::Dice dice;
  const test::Patch table = {{0.1, 0.1, 2}, {1.2, 0, 0}, {0, 1.2, 0}};
  plain::insert(map, test::joined(floor_in_voxel(0, 60, dice), table.sample(3, 0.005, dice)));
  plain::insert(map, table.sample(2, 0.005, dice));
  ASSERT_EQ(map.planes().size(), 1U);
  EXPECT_EQ(map.planes()[0].points, 60U);
  plain::insert(map, table.sample(1, 0.005, dice));
  ASSERT_EQ(map.planes().size(), 2U);
  EXPECT_EQ(map.planes()[1].points, 6U);
}

TEST(VoxelMap, ALeafIsFittedAgainWhenItsPlaneHasTooFewOfItsPoints) {
  VoxelMap map(plain::paper_options(), {});
  test::Dice dice;
  plain::insert(map, floor_in_voxel(0, 10, dice, 2.5));
  plain::insert(map, floor_in_voxel(0, 60, dice));
  EXPECT_EQ(map.planes().at(0).level, 0);
  EXPECT_NEAR(map.planes().at(0).centre_m.z(), 0.5, 0.01);
}

TEST(VoxelMap, ARebuildFindsTheLargePlaneThatTheFirstPointsHid) {
  VoxelMap map(plain::paper_options(), {});
  test::Dice dice;
  const auto has_root_plane = [&] { return map.planes().at(0).level == 0; };
  plain::insert(map, test::joined(floor_in_voxel(0, 20, dice), floor_in_voxel(0, 20, dice, 2.5)));
  plain::insert(map, floor_in_voxel(0, 60, dice));
  EXPECT_FALSE(has_root_plane());
  plain::insert(map, floor_in_voxel(0, 1, dice));
  ASSERT_TRUE(has_root_plane());
  EXPECT_EQ(map.planes()[0].points, 81U);
}

TEST(VoxelMap, FreesPointsAfterTheLastRebuildAndFreezesALargePlane) {
  VoxelMap map(plain::paper_options(), {});
  test::Dice dice;
  plain::insert(map, floor_in_voxel(0, 990, dice));
  const std::size_t bytes_with_points = map.bytes();
  plain::insert(map, floor_in_voxel(0, 20, dice));
  EXPECT_LT(map.bytes(), bytes_with_points - 990 * 8 + 500);
  plain::insert(map, floor_in_voxel(0, 500, dice));
  EXPECT_EQ(map.planes().at(0).points, 1010U);
}

TEST(VoxelMap, AFullVoxelTakesNoMore) {
  VoxelMap map(plain::paper_options(), {});
  test::Dice dice;
  plain::insert(map, floor_in_voxel(0, 2500, dice));
  plain::insert(map, floor_in_voxel(0, 100, dice, 2.5));
  ASSERT_EQ(map.planes().size(), 1U);
  EXPECT_EQ(map.planes()[0].points, 2000U);
}

TEST(VoxelMap, AVoxelWithAmplePointsTakesOnlyItsShareOfTheScans) {
  VoxelMap map(plain::paper_options(), {});
  test::Dice dice;
  ModuleTimes times;
  const Pose pose(Eigen::Translation3d(-4, 1, 6));
  plain::insert(map, floor_in_voxel(0, 60, dice));
  for (int scan = 0; scan < 8; ++scan) {
    const test::Points points =
        test::joined(floor_in_voxel(0, 10, dice), floor_in_voxel(1, 5, dice));
    map.insert(test::seen_from(pose, points), {pose, Matrix6d::Zero()}, times, 0.25);
  }
  EXPECT_EQ(map.octree_at(cell_key(0, 0, 0)).point_count(), 60 + 2 * 10);
  EXPECT_EQ(map.octree_at(cell_key(1, 0, 0)).point_count(), 8 * 5);
}

TEST(VoxelMap, AVoxelThatIsNoLongerSeenKeepsItsPlaneInLessMemoryAndGrowsAgain) {
  MapOptions options = plain::paper_options();
  options.rest_after_scans = 3;
  options.max_voxels = 2;
  VoxelMap map(options, {});
  test::Dice dice;
  plain::insert(map, floor_in_voxel(0, 400, dice));
  const MapPlane before = map.planes().at(0);
  const Octree& left = map.octree_at(cell_key(0, 0, 0));
  const std::size_t bytes = left.bytes();
  for (int scan = 0; scan < 4; ++scan) {
    EXPECT_EQ(left.bytes(), bytes);
    plain::insert(map, floor_in_voxel(1, 10, dice));
  }
  EXPECT_LT(left.bytes(), bytes / 4);
  EXPECT_EQ(map.planes(1).at(0).centre_m, before.centre_m);

  plain::insert(map, floor_in_voxel(0, 101, dice));
  EXPECT_EQ(left.planes()[0].sums.count(), 32 + 101);
  // The voxel that rests is evicted, and the others go on to rest in their turn.
  for (int scan = 0; scan < 4; ++scan) plain::insert(map, floor_in_voxel(0, 1, dice));
  for (int scan = 0; scan < 5; ++scan) plain::insert(map, floor_in_voxel(2, 1, dice));
  EXPECT_FALSE(holds_voxel(map, 1));
  EXPECT_LT(left.bytes(), bytes / 4);
}

TEST(VoxelMap, EvictsTheLeastRecentlyUpdatedVoxel) {
  MapOptions options = plain::paper_options();
  options.max_voxels = 3;
  VoxelMap map(options, {});
  test::Dice dice;
  for (const int x : {0, 1, 2, 0, 3}) plain::insert(map, floor_in_voxel(x, 20, dice));
  EXPECT_FALSE(holds_voxel(map, 1));
  EXPECT_TRUE(holds_voxel(map, 0) && holds_voxel(map, 2) && holds_voxel(map, 3));
  plain::insert(map, floor_in_voxel(4, 20, dice));
  EXPECT_FALSE(holds_voxel(map, 2));
  EXPECT_TRUE(holds_voxel(map, 0));
  EXPECT_EQ(map.plane_count(), 3U);
}

TEST(VoxelMap, StaysWithinItsMemoryBudgetAndKeepsTheNewestVoxels) {
  MapOptions options = plain::paper_options();
  options.memory_budget_mb = 0.5;
  VoxelMap map(options, {});
  test::Dice dice;
  for (int x = 0; x < 1200; ++x) {
    const Pose pose(Eigen::Translation3d(3.0 * x, 1, 6));
    plain::insert(map, test::joined(floor_in_voxel(x, 8, dice), floor_in_voxel(x - 1, 8, dice)),
                  pose);
    ASSERT_LE(map.bytes(), 512U * 1024);
  }
  EXPECT_GT(map.bytes(), 500U * 1024);
  EXPECT_FALSE(holds_voxel(map, 0));
  EXPECT_TRUE(holds_voxel(map, 1199));
}

TEST(VoxelMap, CountsTheBytesThatTheHeapGaveIt) {
  const auto heap_in_use = [] {
    return static_cast<double>(mallinfo2().uordblks + mallinfo2().hblkhd);
  };
  VoxelMap map(plain::paper_options(), {});
  test::Dice dice;
  const test::Points points = test::sample(test::courtyard(), 1500, 0.05, dice);
  const Cloud scan = test::seen_from(Pose::Identity(), points);
  ModuleTimes times;
  const auto add_at = [&](double x) {
    map.insert(scan, {Pose(Eigen::Translation3d(x, 0, 0))}, times);
  };
  add_at(0);
  const double heap_before = heap_in_use();
  const auto counted_before = static_cast<double>(map.bytes());
  for (int k = 1; k < 30; ++k) add_at(7.0 * k);
  if (heap_in_use() == heap_before) GTEST_SKIP() << "the allocator is not glibc's";
  EXPECT_NEAR((static_cast<double>(map.bytes()) - counted_before) / (heap_in_use() - heap_before),
              1, 0.12);
}

}  // namespace
}  // namespace rvoxel::map
