#include "eval/surface_thickness.hpp"

#include <gtest/gtest.h>

#include <limits>

#include "support/geometry.hpp"

namespace rvoxel::eval {
namespace {

std::vector<Point> scan_of_floor(const Eigen::Vector3d& corner, double noise_m, test::Dice& dice) {
  std::vector<Point> scan;
  for (const Eigen::Vector3d& p :
       test::Patch{corner, {8, 0, 0}, {0, 8, 0}}.sample(600, noise_m, dice)) {
    const Eigen::Vector3f f = p.cast<float>();
    scan.push_back({f.x(), f.y(), f.z(), 0});
  }
  return scan;
}

TEST(SurfaceThickness, IsTheNoiseOfAFloorAndGrowsWhereScansDisagree) {
  for (const double gap_m : {0.0, 0.04}) {
    test::Dice dice;
    SurfaceThickness surfaces;
    for (int k = 0; k < 20; ++k) surfaces.add(scan_of_floor({0, 0, k % 2 * gap_m}, 0.01, dice));
    const double expected_m = std::hypot(0.01, gap_m / 2);
    EXPECT_NEAR(surfaces.thickness_m().value(), expected_m, 0.1 * expected_m);
  }
}

TEST(SurfaceThickness, StaysRightWhenTheMapHasMoreCellsThanItFollows) {
  test::Dice dice;
  SurfaceThickness surfaces;
  for (int k = 0; k < 8; ++k) surfaces.add(scan_of_floor({0, 0, 0}, 0.01, dice));
  std::vector<Point> dust(SurfaceThickness::kPointsPerScan);
  for (int k = 0; k < 140; ++k) {
    for (Point& p : dust) {
      const Eigen::Vector3f f = dice.vector(500).cast<float>();
      p = {f.x(), f.y(), f.z(), 0};
    }
    surfaces.add(dust);
  }
  EXPECT_NEAR(surfaces.thickness_m().value(), 0.01, 0.001);
}

TEST(SurfaceThickness, IsUnknownForALineOrForPointsThatAreNoNumbers) {
  SurfaceThickness surfaces;
  std::vector<Point> line;
  line.reserve(256);
  for (int i = 0; i < 256; ++i) line.push_back({0.06F * static_cast<float>(i), 0, 0, 0});
  surfaces.add(line);
  surfaces.add(std::vector<Point>(20, {std::numeric_limits<float>::quiet_NaN(), 0, 0, 0}));
  EXPECT_EQ(surfaces.thickness_m(), std::nullopt);
}

}  // namespace
}  // namespace rvoxel::eval
