#include "map/point_matching.hpp"

#include <gtest/gtest.h>

#include "map/matching.hpp"
#include "map/plain.hpp"

namespace rvoxel::map {
namespace {

TEST(PointMatching, TheSumsEqualThoseOfAJacobianByFiniteDifferences) {
  test::Dice dice;
  const Eigen::Vector3d ray = dice.vector(5);
  const Eigen::Vector3d offset_m = dice.vector(0.1);
  Eigen::Matrix<double, 3, 6> jacobian;
  for (int k = 0; k < 6; ++k) {
    jacobian.col(k) = (plus(Pose::Identity(), 1e-6 * Vector6d::Unit(k)) * ray - ray) / 1e-6;
  }
  const double weight = 1 / (0.2 * 0.2 + offset_m.squaredNorm());

  PointResidualSums sums;
  sums.add(ray.cast<float>(), {offset_m.cast<float>(), static_cast<float>(offset_m.squaredNorm())},
           {}, 3);
  EXPECT_TRUE(
      sums.information.cast<double>().isApprox(weight * jacobian.transpose() * jacobian, 1e-4));
  EXPECT_TRUE(
      sums.gradient.cast<double>().isApprox(weight * jacobian.transpose() * offset_m, 1e-4));
}

TEST(PointMatching, PointsTooFewForAnyPlaneStillTellThePose) {
  test::Dice dice;
  test::Points posts;
  for (int k = 0; k < 40; ++k) posts.emplace_back(dice.vector(15));
  VoxelMap map(plain::paper_options(), {});
  plain::insert(map, posts);
  ASSERT_EQ(map.plane_count(), 0U);

  const Vector6d truth(0.001, -0.002, 0.001, 0.05, -0.03, 0.04);
  const Cloud scan = test::seen_from(plus(Pose::Identity(), truth), posts);
  MatchRule rule;
  EXPECT_TRUE(match_scan(map, scan, Pose::Identity(), rule).information.isZero());
  rule.point_matches = true;
  const Residuals residuals = match_scan(map, scan, Pose::Identity(), rule);
  EXPECT_LT((inverse_of_covariance(residuals.information) * residuals.gradient + truth).norm(),
            1e-3);
}

}  // namespace
}  // namespace rvoxel::map
