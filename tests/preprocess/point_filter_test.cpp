#include "preprocess/point_filter.hpp"

#include <gtest/gtest.h>

#include <limits>

#include "preprocess/deskew.hpp"
#include "support/geometry.hpp"
#include "support/simd.hpp"

namespace rvoxel::preprocess {
namespace {

Scan random_scan(int count, test::Dice& dice) {
  Scan scan;
  for (int i = 0; i < count; ++i) {
    const Eigen::Vector3f p = dice.vector(10).cast<float>();
    scan.points.push_back({p.x(), p.y(), p.z() / 4, 0});
  }
  return scan;
}

TEST(PointFilter, KeepsAndRaisesRaysAsThePlainVersionDoesOnEverySimdTarget) {
  test::Dice dice;
  const Scan scan = random_scan(4099, dice);
  PreprocessOptions options;
  options.min_range_m = 3;
  options.max_range_m = 25;
  options.min_elevation_deg = -18;
  options.max_elevation_deg = 12;
  options.elevation_correction_deg = 0.2;

  test::Points expected;
  std::vector<std::uint32_t> indices;
  for (std::uint32_t i = 0; i < scan.points.size(); ++i) {
    const Eigen::Vector3d p(scan.points[i].x, scan.points[i].y, scan.points[i].z);
    const double elevation_deg = std::asin(p.z() / p.norm()) / kRadPerDeg;
    if (p.norm() < 3 || p.norm() > 25 || elevation_deg < -18 || elevation_deg > 12) continue;
    const Eigen::Vector3d across = p.cross(Eigen::Vector3d::UnitZ()).normalized();
    expected.emplace_back(Eigen::AngleAxisd(0.2 * kRadPerDeg, across) * p);
    indices.push_back(i);
  }

  test::for_each_simd_target([&] {
    const FilteredScan kept = filter_scan(scan, options);
    ASSERT_EQ(kept.indices, indices);
    for (std::size_t i = 0; i < expected.size(); ++i) {
      ASSERT_LT((test::point_at(kept.points, i) - expected[i]).norm(), 1e-5);
    }
  });
}

TEST(PointFilter, DropsWhatIsNoReturnAndKeepsLevelAndVerticalRays) {
  constexpr float kNan = std::numeric_limits<float>::quiet_NaN();
  constexpr float kInfinity = std::numeric_limits<float>::infinity();
  Scan scan;
  scan.points = {{kNan, 1, 1}, {0, 0, 0}, {5, 0, 0}, {1, kInfinity, 1}, {0, 0, 5}, {1e30F, 0, 0}};
  PreprocessOptions options;
  options.min_range_m = 0;
  options.elevation_correction_deg = 0.2;
  test::for_each_simd_target([&] {
    const FilteredScan kept = filter_scan(scan, options);
    ASSERT_EQ(kept.indices, (std::vector<std::uint32_t>{2, 4}));
    EXPECT_NEAR(test::point_at(kept.points, 0).norm(), 5, 1e-4);
    EXPECT_NEAR(test::point_at(kept.points, 1).norm(), 5, 1e-4);
  });
}

TEST(PointFilter, KeepsEveryNthReturnWhetherOrNotMissingOnesAreListed) {
  test::Dice dice;
  const Scan returns = random_scan(5000, dice);
  Scan with_gaps;
  for (const Point& point : returns.points) {
    if (dice.uniform(0, 1) < 0.3) with_gaps.points.emplace_back();
    with_gaps.points.push_back(point);
  }
  PreprocessOptions options;
  options.min_range_m = 0;
  options.keep_every = 3;
  const Cloud kept = filter_scan(with_gaps, options).points;
  ASSERT_EQ(kept.size(), 1667U);
  for (std::size_t i = 0; i < kept.size(); ++i) ASSERT_EQ(kept.x[i], returns.points[3 * i].x);
}

TEST(PointFilter, TakesEqualTimesForNoneAndDropsPointsWithImpossibleOnes) {
  Scan scan;
  scan.points.assign(3, {5, 0, 0});
  scan.point_times_s = {0.25F, 0.25F, 0.25F};
  EXPECT_TRUE(filter_scan(scan, {}).times_s.empty());
  scan.point_times_s = {-0.1F, std::numeric_limits<float>::quiet_NaN(), 0};
  EXPECT_EQ(filter_scan(scan, {}).times_s, (std::vector{-0.1F, 0.0F}));
}

TEST(Deskew, PutsEachPointWhereItsOwnPoseDoesAt200DegreesASecond) {
  const auto pose_at = [](double time_s) {
    return Pose(Eigen::Translation3d(20 * time_s, 0, 0) *
                Eigen::AngleAxisd(200 * kRadPerDeg * time_s, Eigen::Vector3d(0.6, 0, 0.8)));
  };
  test::Dice dice;
  Scan scan = random_scan(500, dice);
  for (int i = 0; i < 500; ++i)
    scan.point_times_s.push_back(static_cast<float>(dice.uniform(-0.1, 0)));
  const FilteredScan kept = filter_scan(scan, {});
  std::vector<Pose> path;
  for (int k = 0; k <= 24; ++k)
    path.push_back(pose_at(std::lerp(kept.first_s, kept.last_s, k / 24.0)));

  const Cloud moved = deskew(kept, path);
  for (std::size_t i = 0; i < moved.size(); ++i) {
    const Eigen::Vector3d expected = pose_at(kept.times_s[i]) * test::point_at(kept.points, i);
    ASSERT_LT((test::point_at(moved, i) - expected).norm(), 0.0015);
  }
}

}  // namespace
}  // namespace rvoxel::preprocess
