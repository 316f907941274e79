#include <gtest/gtest.h>

#include <algorithm>
#include <set>

#include "map/fit_kernels.hpp"
#include "map/plain.hpp"
#include "support/simd.hpp"

namespace rvoxel::map {
namespace {

// All in the root voxel from (0, 0, 0) to (3, 3, 3).
const test::Patch kFloorPatch = {{0.05, 0.05, 0.5}, {2.9, 0, 0}, {0, 2.9, 0}};

std::vector<MapPlane> planes_of(const test::Points& points, const MapOptions& options) {
  VoxelMap map(options, {});
  plain::insert(map, points);
  std::vector<MapPlane> planes = map.planes();
  std::sort(planes.begin(), planes.end(),
            [](const MapPlane& a, const MapPlane& b) { return a.points > b.points; });
  return planes;
}

double tilt_deg(const MapPlane& plane, const Eigen::Vector3d& normal) {
  return std::asin(plane.axes.col(0).cross(normal).norm()) / kRadPerDeg;
}

TEST(PlaneExtraction, OutliersTiltTheBaselinesPlaneButNotThePapers) {
  test::Dice dice;
  const test::Patch step = {{2.5, 0.5, 0.8}, {0.4, 0, 0}, {0, 2, 0}};
  const test::Points points =
      test::joined(kFloorPatch.sample(400, 0.01, dice), step.sample(40, 0.01, dice));
  MapOptions options = plain::paper_options();

  const MapPlane robust = planes_of(points, options).at(0);
  EXPECT_EQ(robust.points, 400U);
  EXPECT_LT(tilt_deg(robust, kFloorPatch.normal()), 0.1);

  options.ransac = options.validity_check = false;
  const MapPlane baseline = planes_of(points, options).at(0);
  EXPECT_EQ(baseline.points, 440U);
  EXPECT_GT(tilt_deg(baseline, kFloorPatch.normal()), 1.5);
}

TEST(PlaneExtraction, OutliersAreReusedAtDeeperLevels) {
  test::Dice dice;
  const test::Patch wall = {{2.4, 1.6, 1.6}, {0, 1.3, 0}, {0, 0, 1.3}};
  const test::Patch shelf = {{1.55, 1.55, 2.6}, {0.6, 0, 0}, {0, 0.6, 0}};
  const test::Points points =
      test::joined(test::joined(kFloorPatch.sample(500, 0.01, dice), wall.sample(120, 0.01, dice)),
                   shelf.sample(30, 0.005, dice));
  const std::vector<MapPlane> planes = planes_of(points, plain::paper_options());
  ASSERT_EQ(planes.size(), 3U);
  const std::array patches = {kFloorPatch, wall, shelf};
  for (std::size_t level = 0; level < 3; ++level) {
    EXPECT_EQ(planes[level].level, static_cast<int>(level));
    EXPECT_LT(tilt_deg(planes[level], patches[level].normal()), 1);
  }
}

TEST(PlaneExtraction, TheBaselineHasPlanesInLeavesOnly) {
  test::Dice dice;
  const test::Patch roof = {{0.05, 0.05, 2.5}, {1.4, 0, 0}, {0, 1.4, 0}};
  MapOptions options = plain::paper_options();
  options.ransac = options.validity_check = false;
  const auto planes = planes_of(
      test::joined(kFloorPatch.sample(400, 0.01, dice), roof.sample(50, 0.01, dice)), options);
  ASSERT_EQ(planes.size(), 5U);
  for (const MapPlane& plane : planes) EXPECT_EQ(plane.level, 1);
}

TEST(ValidityCheck, KeepsCoplanarPatchesApartThatAreMergedWithoutIt) {
  test::Dice dice;
  const test::Patch near = {{0.05, 0.8, 1}, {0.5, 0, 0}, {0, 0.6, 0}};
  const test::Patch far = {{2.45, 0.8, 1}, {0.5, 0, 0}, {0, 0.6, 0}};
  const test::Points points =
      test::joined(near.sample(150, 0.005, dice), far.sample(60, 0.005, dice));
  MapOptions options = plain::paper_options();

  const std::vector<MapPlane> checked = planes_of(points, options);
  ASSERT_EQ(checked.size(), 2U);
  EXPECT_EQ(checked[0].points, 150U);
  EXPECT_EQ(checked[1].points, 60U);

  options.validity_check = false;
  const std::vector<MapPlane> merged = planes_of(points, options);
  ASSERT_EQ(merged.size(), 1U);
  EXPECT_EQ(merged[0].points, 210U);
}

TEST(ValidityCheck, RefusesThePlaneWhenNoPatchHasEnoughOfThePoints) {
  test::Dice dice;
  const test::Patch a = {{0.05, 0.8, 1}, {0.5, 0, 0}, {0, 0.6, 0}};
  const test::Patch b = {{2.45, 0.8, 1}, {0.5, 0, 0}, {0, 0.6, 0}};
  const auto planes = planes_of(test::joined(a.sample(80, 0.005, dice), b.sample(80, 0.005, dice)),
                                plain::paper_options());
  ASSERT_EQ(planes.size(), 2U);
  EXPECT_EQ(planes[0].level, 1);
  EXPECT_EQ(planes[1].level, 1);
}

SampleBatch random_samples(std::size_t count, SplitMix& random) {
  std::array<std::uint16_t, 4 * kHypothesisBatch> bits;
  for (std::uint16_t& word : bits) word = static_cast<std::uint16_t>(random());
  SampleBatch samples;
  draw_samples(bits, count, samples);
  return samples;
}

TEST(Ransac, DrawsEverySetOfFourDifferentPointsOnEverySimdTarget) {
  test::for_each_simd_target([] {
    SplitMix random(1);
    std::set<std::set<int>> seen;
    for (int trial = 0; trial < 50; ++trial) {
      const SampleBatch s = random_samples(6, random);
      for (std::size_t k = 0; k < kHypothesisBatch; ++k) {
        const std::set<int> sample = {s[0][k], s[1][k], s[2][k], s[3][k]};
        ASSERT_EQ(sample.size(), 4U);
        ASSERT_TRUE(*sample.begin() >= 0 && *sample.rbegin() < 6);
        seen.insert(sample);
      }
    }
    EXPECT_EQ(seen.size(), 15U);
  });
}

TEST(Ransac, HypothesesAreLeastSquaresPlanesWithTheirInliersOnEverySimdTarget) {
  test::Dice dice;
  const test::Points points =
      test::Patch{{-1, -1, 0}, {2, 0, 1}, {0, 2, 0.5}}.sample(101, 0.05, dice);
  SplitMix random(2);
  const SampleBatch s = random_samples(points.size(), random);
  test::for_each_simd_target([&] {
    HypothesisBatch batch;
    score_hypotheses(plain::voxel_points(points), s, 0.07F, batch);
    for (std::size_t k = 0; k < kHypothesisBatch; ++k) {
      const PlaneFit fit =
          plain::fit({points[s[0][k]], points[s[1][k]], points[s[2][k]], points[s[3][k]]});
      EXPECT_LT(fit.normal().cross(Eigen::Vector3d(batch.nx[k], batch.ny[k], batch.nz[k])).norm(),
                1e-4);
      EXPECT_EQ(batch.inliers[k], std::count_if(points.begin(), points.end(), [&](const auto& p) {
                  return std::abs(fit.normal().dot(p - fit.centre)) < 0.07;
                }));
    }
  });
}

}  // namespace
}  // namespace rvoxel::map
