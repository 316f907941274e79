#include "map/point_matching.hpp"

#include <gtest/gtest.h>

#include "map/matching.hpp"
#include "map/pick_kernels.hpp"
#include "map/plain.hpp"
#include "support/simd.hpp"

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

  PointMatches matches = {};
  Eigen::Vector3f::Map(matches.ray[0].data()) = ray.cast<float>();
  Eigen::Vector3f::Map(matches.offset_m[0].data()) = offset_m.cast<float>();
  matches.size = 1;
  test::for_each_simd_target([&] {
    const PointResidualSums sums = sum_point_residuals(matches, {}, point_noise({}, 3));
    const Vector6d gradient = Eigen::Matrix<float, 6, 1>::Map(sums.gradient.data()).cast<double>();
    EXPECT_TRUE(information_of(sums).isApprox(weight * jacobian.transpose() * jacobian, 1e-4));
    EXPECT_TRUE(gradient.isApprox(weight * jacobian.transpose() * offset_m, 1e-4));
    EXPECT_NEAR(sums.inliers, std::exp(-offset_m.squaredNorm() / (2 * 0.15 * 0.15)), 1e-3);
  });
}

TEST(PointMatching, PicksTheNearestOfAnyNumberOfStoredPointsOnEverySimdTarget) {
  test::Dice dice;
  const PointCode coder(3);
  const auto random_point = [&] {
    const Eigen::Vector3f p = dice.vector(0.4).cast<float>();
    return VoxelPoint{p.x(), p.y(), p.z(), kScanMask};
  };
  PointStore store;
  for (int count = 1; count <= 40; ++count) {
    store.add(coder.pack(random_point()));
    const VoxelPoint point = random_point();
    const auto nearest = std::ranges::min_element(store.codes(), {}, [&](std::uint64_t code) {
      return (position(coder.unpack(code)) - position(point)).norm();
    });
    test::for_each_simd_target([&] {
      PointCandidate candidate = {{point.x, point.y, point.z}, &store, 7, 64};
      Picks picks;
      pick_points({&candidate, 1}, coder, picks);
      EXPECT_EQ(picks.number(7), 64U + (nearest - store.codes().begin()));
      EXPECT_EQ(picks.points_with(true, kBatchSize).size(), 1U);
    });
  }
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
