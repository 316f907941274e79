#include "preprocess/preprocessor.hpp"

#include <gtest/gtest.h>

#include <algorithm>

namespace rvoxel::preprocess {
namespace {

// 10,000 points on a floor, each in a cell of its own.
Cloud kept_of_a_wide_floor(const PreprocessOptions& options, std::optional<double> voxel_size_m,
                           int earlier_scans = 8) {
  Scan scan;
  for (int x = -50; x < 50; ++x) {
    for (int y = -50; y < 50; ++y) scan.points.push_back({x + 0.1F, y + 0.1F, -2});
  }
  Preprocessor preprocessor(options, voxel_size_m);
  for (int k = 0; k < earlier_scans; ++k) preprocessor.run(scan);
  return preprocessor.run(scan).cloud.points;
}

TEST(Preprocessor, ThinsADenseScanOnAllSides) {
  const Cloud kept = kept_of_a_wide_floor({.leaf_size_m = {}, .max_points = 4000}, {});
  ASSERT_EQ(kept.size(), 4000);
  const auto is_far_out = [](float metres) { return metres > 25; };
  EXPECT_NEAR(std::count_if(kept.x.begin(), kept.x.begin() + 4000, is_far_out), 1000, 100);
  EXPECT_NEAR(std::count_if(kept.y.begin(), kept.y.begin() + 4000, is_far_out), 1000, 100);
}

TEST(Preprocessor, KeepsMorePointsForAYoungMap) {
  EXPECT_EQ(kept_of_a_wide_floor({.leaf_size_m = {}, .max_points = 4500}, {}, 7).size(), 9000);
}

TEST(Preprocessor, ThinsNeitherBelowItsTargetNorAtASizeThatIsGiven) {
  EXPECT_EQ(kept_of_a_wide_floor({.leaf_size_m = {}, .max_points = 10}, {}).size(), 2000);
  EXPECT_EQ(kept_of_a_wide_floor({.leaf_size_m = {}, .max_points = 0}, {}).size(), 10'000);
  EXPECT_EQ(kept_of_a_wide_floor({.leaf_size_m = 0.5}, {}).size(), 10'000);
  EXPECT_EQ(kept_of_a_wide_floor({}, 3).size(), 10'000);
}

TEST(Preprocessor, AVeryDenseScanKeepsEveryCellAndEachPointsTime) {
  // 3,600 cells of a floor with 36 points each, swept along x.
  Scan scan;
  for (int x = -180; x < 180; ++x) {
    for (int y = -180; y < 180; ++y) {
      scan.points.push_back({(x + 0.5F) / 12, (y + 0.5F) / 12, -2.2F});
      scan.point_times_s.push_back(scan.points.back().x / 300 - 0.05F);
    }
  }
  Preprocessor preprocessor({}, {});
  for (int k = 0; k < 12; ++k) preprocessor.run(scan);  // Until the cells have their usual size.
  const TimedCloud kept = preprocessor.run(scan).cloud;
  ASSERT_EQ(kept.points.size(), 3600);
  for (std::size_t i = 0; i < kept.points.size(); ++i)
    ASSERT_NEAR(kept.times_s[i], kept.points.x[i] / 300 - 0.05, 1e-6);
}

}  // namespace
}  // namespace rvoxel::preprocess
