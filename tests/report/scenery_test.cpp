#include "report/run_page/scenery.hpp"

#include <gmock/gmock.h>

#include <set>

#include "report/example_run.hpp"
#include "support/geometry.hpp"

namespace rvoxel::report {
namespace {

using testing::ElementsAre;
using testing::IsSupersetOf;

Eigen::Vector3d unpacked(const ScanPoints& points, std::size_t i) {
  const auto [x, y, z] = points.positions[i];
  return Eigen::Vector3d(x, y, z) * ScanPoints::kStepM;
}

std::size_t count_points(const std::vector<ScanPoints>& scans) {
  std::size_t count = 0;
  for (const ScanPoints& scan : scans) count += scan.size();
  return count;
}

std::vector<std::size_t> scans_in(const std::vector<ScanPoints>& scans) {
  std::vector<std::size_t> indices(scans.size());
  std::ranges::transform(scans, indices.begin(), &ScanPoints::scan);
  return indices;
}

/// Each scan sees a floor of 20 by 20 m round it.
Scenery scenery_of(const RunRecord& run, const PageBudget& budget) {
  test::Dice dice;
  SceneryCollector collector(budget, run.refinement.has_value());
  for (const ScanRecord& scan : run.scans) {
    std::vector<Point> points(collector.wanted_points(scan.result));
    for (Point& point : points) {
      point.x = static_cast<float>(scan.result.T_world_lidar(0, 3) + dice.uniform(-10, 10));
      point.y = static_cast<float>(dice.uniform(-10, 10));
    }
    collector.add(scan.result, points);
  }
  return std::move(collector).finish(run);
}

TEST(ScanPoints, ComeBackWithinHalfAStepAndKeepTheOrderOfIntensities) {
  test::Dice dice;
  const Pose pose = dice.pose(2, 100);
  std::vector<Point> points;
  for (int i = 0; i < 100; ++i) {
    const Eigen::Vector3f p = (pose * dice.vector(20)).cast<float>();
    points.push_back({p.x(), p.y(), p.z(), std::pow(1.19F, static_cast<float>(i)) / 500});
  }
  points.insert(points.end(), {{NAN, 0, 0, 0}, {1e4, 0, 0, 0}});
  const ScanPoints packed = pack(7, pose, points);
  ASSERT_EQ(packed.size(), 100);
  for (std::size_t i = 0; i < packed.size(); ++i) {
    const Eigen::Vector3d given(points[i].x, points[i].y, points[i].z);
    EXPECT_LT((unpacked(packed, i) - pose.inverse() * given).lpNorm<Eigen::Infinity>(), 0.0021);
    EXPECT_TRUE(i == 0 || packed.intensities[i] > packed.intensities[i - 1]);
  }
}

TEST(Scenery, CoversALongDriveEvenlyWithinItsBudget) {
  const RunRecord run = test::example_run(300);
  const Scenery scenery = scenery_of(run, {500, 5000, 0, 0, 0});
  EXPECT_LE(count_points(scenery.overview), 5000);
  EXPECT_GT(count_points(scenery.overview), 2000);
  std::set<std::pair<int, int>> squares;
  for (const ScanPoints& scan : scenery.overview) {
    for (std::size_t i = 0; i < scan.size(); ++i) {
      const Eigen::Vector3d p = run.scans[scan.scan].result.T_world_lidar * unpacked(scan, i);
      if (p.x() > 0 && p.x() < 300 && std::abs(p.y()) < 10) {
        squares.emplace(p.x() / 5, std::floor(p.y() / 5));
      }
    }
  }
  EXPECT_EQ(squares.size(), 60 * 4);
}

TEST(Scenery, LeavesLostScansOutOfTheMapAndSurvivesADivergedPose) {
  RunRecord run = test::example_run(4);
  run.scans[1].result.tracking = Tracking::kLost;
  run.scans[2].result.T_world_lidar(2, 3) = 1e30;
  EXPECT_THAT(scans_in(scenery_of(run, kSmallPage).overview), ElementsAre(0, 3));
}

TEST(Scenery, GivesUpTheScansBeforeADoubtSoonerThanAnyDoubtedScan) {
  RunRecord run = test::example_run(100);
  for (const std::size_t i : {20, 50, 51, 90}) run.scans[i].result.tracking = Tracking::kDegraded;
  EXPECT_THAT(scans_in(scenery_of(run, {100, 1000, 1100, 0, 0}).details),
              ElementsAre(19, 20, 49, 50, 51, 89, 90));
  EXPECT_EQ(scenery_of(run, {100, 1000, 10'000, 0, 0}).details.size(), 4 + 3 * 12);
}

TEST(Scenery, KeepsBothEndsOfTheClosuresThatCorrectMost) {
  RunRecord run = test::example_run(60);
  run.refinement.emplace().closures = {{.earlier = 10, .later = 40, .correction_m = 0.1},
                                       {.earlier = 0, .later = 59, .correction_m = 2}};
  EXPECT_THAT(scans_in(scenery_of(run, {100, 1000, 0, 2000, 0}).details),
              IsSupersetOf({0, 4, 6, 10, 14, 40, 59}));
  // With little room, only every fourth scan or so was kept on the way.
  EXPECT_THAT(scans_in(scenery_of(run, {100, 1000, 0, 300, 0}).details), ElementsAre(0, 40, 56));
}

}  // namespace
}  // namespace rvoxel::report
