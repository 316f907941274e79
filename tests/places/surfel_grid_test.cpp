#include <gtest/gtest.h>

#include "places/local_map.hpp"
#include "refine/scans.hpp"
#include "support/simd.hpp"

namespace rvoxel::places {
namespace {

TEST(SurfelGrid, FindsForManyPointsWhatItFindsForOneOnEverySimdTarget) {
  test::Dice dice;
  SurfelGrid grid(0.5);
  for (int i = 0; i < 1500; ++i) grid.add(dice.vector(3).cast<float>(), {0, 0, 0});
  std::vector<Eigen::Vector3f> points = {{1e9F, -1e9F, std::nanf("")}, {63.9F, 0, 0}};
  for (int i = 0; i < 1001; ++i) points.emplace_back(dice.vector(3.5).cast<float>());
  test::for_each_simd_target([&] {
    const std::vector<const Surfel*> found = grid.nearest(points);
    int same = 0;
    for (std::size_t i = 0; i < points.size(); ++i) {
      const Surfel* exact = grid.nearest(points[i]);
      ASSERT_EQ(found[i] == nullptr, exact == nullptr) << i;
      if (exact == nullptr) continue;
      same += found[i] == exact ? 1 : 0;
      // Each of the two centres is known to half of a step's diagonal.
      ASSERT_LT((found[i]->centre_m - points[i]).norm(),
                (exact->centre_m - points[i]).norm() + 0.06);
    }
    EXPECT_GT(same, 300);
  });
}

TEST(SurfelGrid, FitsAShapeAnewOnceTheGridHasGrown) {
  SurfelGrid grid(1);
  const auto add_layer = [&](float z_m) {
    for (const float x_m : {-0.5F, 0.5F, 1.5F}) {
      for (const float y_m : {-0.5F, 0.5F, 1.5F}) grid.add({x_m, y_m, z_m}, {0, 0, 9});
    }
  };
  add_layer(0.5F);
  EXPECT_EQ(grid.at({0.5F, 0.5F, 0.5F})->shape, Shape::kPlane);
  add_layer(1.5F);
  EXPECT_EQ(grid.at({0.5F, 0.5F, 0.5F})->shape, Shape::kCompact);
}

}  // namespace
}  // namespace rvoxel::places
