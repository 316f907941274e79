#include "report/top_view.hpp"

#include <gtest/gtest.h>

#include <cmath>

namespace rvoxel::report {
namespace {

ScanResult result_at(double x_m, double y_m) {
  ScanResult result;
  result.T_world_lidar.translation() = Eigen::Vector3d(x_m, y_m, 0);
  return result;
}

/// Two points of a pole, 1 m apart in height, and one that is not a number.
Scan pole_scan() {
  return {0, {{1.02F, 1.02F, -0.45F, 0}, {1.02F, 1.02F, 0.55F, 0}, {NAN, 0, 0, 0}}, {}};
}

TEST(TopView, GivesEachCellTheVerticalExtentOfItsPoints) {
  TopView view;
  view.add(pole_scan(), result_at(0, 0));
  view.add({0, {{1.17F, 1.02F, 0, 0}}, {}}, result_at(0, 0));
  const TopView::Image image = view.image().value();
  EXPECT_EQ(image.cells, "k2a");
  EXPECT_EQ(image.columns, 4);
  EXPECT_EQ(image.rows, 1);
  EXPECT_TRUE(image.area_m.min().isApprox(Eigen::Vector2d(1, 1)));
}

TEST(TopView, KeepsItsSizeAndItsContentAsTheMapGrows) {
  TopView view;
  view.add(pole_scan(), result_at(0, 0));
  view.add(pole_scan(), result_at(-100'000, 0));
  const TopView::Image image = view.image().value();
  EXPECT_LE(image.columns, 1024);
  EXPECT_EQ(image.cells, "k" + std::to_string(image.columns - 2) + "k");
  EXPECT_TRUE(image.area_m.contains(Eigen::Vector2d(-99'999, 1)));
  EXPECT_TRUE(image.area_m.contains(Eigen::Vector2d(1, 1)));
}

TEST(TopView, LeavesOutLostScans) {
  TopView view;
  ScanResult lost;
  lost.tracking = Tracking::kLost;
  view.add(pole_scan(), lost);
  EXPECT_FALSE(view.image());
}

}  // namespace
}  // namespace rvoxel::report
