#include "preprocess/scale.hpp"

#include <gtest/gtest.h>

#include "core/so3.hpp"
#include "preprocess/point_filter.hpp"

namespace rvoxel::preprocess {
namespace {

// A round wall, seen by so many beams that span 30°.
Scan wall_at(double range_m, int beams = 64, int columns = 100) {
  Scan scan;
  for (int i = 0; i < columns * beams; ++i) {
    const double up_rad = (30.0 * (i % beams) / (beams - 1) - 15) * kRadPerDeg;
    const Eigen::Vector3f p =
        (range_m * Eigen::Vector3d(std::cos(i), std::sin(i), std::tan(up_rad))).cast<float>();
    scan.points.push_back({p.x(), p.y(), p.z()});
  }
  return scan;
}

double first_size_m(const Scan& scan) {
  return Scale(filter_scan(scan, {}).points).follow(scan, {});
}

TEST(Scale, AStreetGetsThePapersVoxelAndARoomASmallerOne) {
  EXPECT_EQ(first_size_m(wall_at(20)), 3);
  EXPECT_EQ(first_size_m(wall_at(4)), 1.5);
}

TEST(Scale, SixteenBeamsGetLargerVoxelsInARoomThanSixtyFour) {
  EXPECT_EQ(first_size_m(wall_at(4, 16)), 2);
  for (const int beams : {16, 40, 64, 128}) {
    EXPECT_EQ(first_size_m(wall_at(4, beams, 2048)), beams == 16 ? 2 : 1.5) << beams;
  }
}

TEST(Scale, FollowsAWalkIntoARoomAndOutAgainButNotOneScanOrAPlaceBetweenTheTwo) {
  Scale scale(filter_scan(wall_at(15), {}).points);
  const auto size_after = [&](int scans, const Scan& scan) {
    for (int k = 1; k < scans; ++k) scale.follow(scan, {});
    return scale.follow(scan, {});
  };
  EXPECT_EQ(size_after(3, wall_at(15)), 3);
  EXPECT_EQ(size_after(1, wall_at(2)), 3);
  EXPECT_EQ(size_after(15, Scan()), 3);
  EXPECT_EQ(size_after(15, wall_at(6.5)), 3);
  EXPECT_EQ(size_after(10, wall_at(3)), 1.5);
  EXPECT_EQ(size_after(15, wall_at(6.5)), 1.5);
  EXPECT_EQ(size_after(5, wall_at(15)), 3);
}

}  // namespace
}  // namespace rvoxel::preprocess
