#include "preprocess/downsample.hpp"

#include <gtest/gtest.h>

#include <array>
#include <map>

#include "support/geometry.hpp"
#include "support/simd.hpp"
#include "support/worst.hpp"

namespace rvoxel::preprocess {
namespace {

std::array<double, 3> half_metre_cell(const Eigen::Vector3d& p, const GridPlacing& grid) {
  const Eigen::Vector3d cell = (2 * grid.rotation * p + grid.shift_cells).array().floor();
  return {cell.x(), cell.y(), cell.z()};
}

void expect_centroids_nearest_first(int grid_seed) {
  const GridPlacing grid = grid_placing(grid_seed, GridOf::kDownsampling);
  // A random walk, so that points come in runs and cells are met again.
  test::Dice dice;
  test::Points walk = {Eigen::Vector3d::Zero()};
  while (walk.size() < 3001) walk.emplace_back(0.998 * walk.back() + dice.vector(0.1));
  const Cloud cloud = test::seen_from(Pose::Identity(), walk);
  std::map<std::array<double, 3>, Eigen::Vector4d> sums;
  for (std::size_t i = 0; i < cloud.size(); ++i) {
    const Eigen::Vector3d p = test::point_at(cloud, i);
    sums.try_emplace(half_metre_cell(p, grid), Eigen::Vector4d::Zero()).first->second +=
        p.homogeneous();
  }

  Downsampler downsampler(grid_seed);
  test::for_each_simd_target([&] {
    const Cloud centroids = downsampler.run(cloud, 0.5);
    ASSERT_EQ(centroids.size(), sums.size());
    double farthest_m = 0;
    for (std::size_t i = 0; i < centroids.size(); ++i) {
      const Eigen::Vector3d p = test::point_at(centroids, i);
      ASSERT_LT((p - sums.at(half_metre_cell(p, grid)).hnormalized()).norm(), 1e-5);
      ASSERT_GT(p.norm(), farthest_m - 0.5);
      farthest_m = test::worse(farthest_m, p.norm());
    }
  });
}

TEST(Downsampler, GivesEachCellsCentroidNearestFirstOnEverySimdTargetAndGrid) {
  for (const int grid_seed : {0, 1, 2}) expect_centroids_nearest_first(grid_seed);
}

TEST(Downsampler, KeepsEachCellsMeanTimeAndItsSlicesApart) {
  TimedCloud cloud = {{0, 0.1F}, {}, {0.01F, 0.03F, 0.08F, 0.1F}};
  cloud.points.resize(4);
  for (int i = 0; i < 4; ++i) cloud.points.set(i, 1.1F + 0.1F * static_cast<float>(i), 0.1F, 0.1F);
  EXPECT_NEAR(Downsampler().run(cloud, {0.5}).times_s.at(0), 0.055, 1e-6);
  const TimedCloud sliced = Downsampler().run(cloud, {0.5, 0, 2});
  ASSERT_EQ(sliced.points.size(), 2);
  EXPECT_NEAR(sliced.times_s[0], 0.02, 1e-6);
  EXPECT_NEAR(sliced.times_s[1], 0.09, 1e-6);
  EXPECT_NEAR(sliced.points.x[1], 1.35, 1e-6);
}

TEST(Downsampler, ShrinksTheLeafToAQuarterAtMostToReachItsTarget) {
  test::Dice dice;
  const test::Patch wall = {{1.01, 0.01, 0.01}, {0, 1.98, 0}, {0, 0, 1.98}};
  const Cloud cloud = test::seen_from(Pose::Identity(), wall.sample(5000, 0, dice));
  EXPECT_EQ(Downsampler().run(cloud, 0.5, 16).size(), 16U);
  EXPECT_EQ(Downsampler().run(cloud, 0.5, 17).size(), 25U);
  EXPECT_GE(Downsampler().run(cloud, 0.5, 100).size(), 100U);
  EXPECT_EQ(Downsampler().run(cloud, 0.5, 9999).size(), 256U);
}

}  // namespace
}  // namespace rvoxel::preprocess
