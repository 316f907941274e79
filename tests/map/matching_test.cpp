#include "map/matching.hpp"

#include <gtest/gtest.h>

#include <optional>

#include "map/plain.hpp"
#include "map/point_noise.hpp"
#include "support/simd.hpp"

namespace rvoxel::map {
namespace {

struct PlainMatch {
  Eigen::Vector3d normal;
  double distance_m;
  double plane_variance_m2;
};

// Eq. 10 to 12 over the planes of the voxel with index `cell`.
std::optional<PlainMatch> most_probable(const VoxelMap& map, const Eigen::Vector3i& cell,
                                        const Eigen::Vector3d& p,
                                        const Eigen::Matrix3d& covariance) {
  const PlaneTable& planes = map.octree_at(cell_key(cell.x(), cell.y(), cell.z())).planes().table();
  std::optional<PlainMatch> best;
  double highest = 0;
  for (std::size_t i = 0; i < planes.size(); ++i) {
    const auto vector = [&](std::size_t f) {
      return Eigen::Vector3d(planes.at(f, i), planes.at(f + 1, i), planes.at(f + 2, i));
    };
    const Eigen::Vector3d n = vector(PlaneTable::kNormal);
    const Eigen::Vector3d v =
        p - 3 * (cell.cast<double>().array() + 0.5).matrix() - vector(PlaneTable::kCentre);
    const std::size_t k = PlaneTable::kVariance;
    const double plane_variance =
        planes.at(k, i) + vector(k + 1).dot(v) + v.x() * vector(k + 4).dot(v) +
        v.y() * (planes.at(k + 7, i) * v.y() + planes.at(k + 8, i) * v.z()) +
        planes.at(k + 9, i) * v.z() * v.z();
    const double sigma = std::sqrt(plane_variance + n.dot(covariance * n));
    const double d = n.dot(v);
    const double probability = std::exp(-d * d / (2 * sigma * sigma)) / sigma;
    if (std::abs(d) < 3 * sigma &&
        (v - d * n).squaredNorm() <= planes.at(PlaneTable::kRadiusSquared, i) &&
        probability > highest) {
      highest = probability;
      best = {n, d, plane_variance};
    }
  }
  return best;
}

Residuals plain_residuals(const VoxelMap& map, const Cloud& scan, const PoseBelief& from) {
  Residuals sums;
  for (std::size_t i = 0; i < scan.size(); ++i) {
    const Eigen::Vector3d p = map.T_grid_world() * from.pose * test::point_at(scan, i);
    const Eigen::Vector3d ray = from.pose.linear() * test::point_at(scan, i);
    const Eigen::Matrix3d turn = map.T_grid_world().linear();
    const Eigen::Matrix3d covariance =
        turn * plain::point_covariance(ray, {}, from.covariance) * turn.transpose();
    Eigen::Vector3i cell = (p / 3).array().floor().cast<int>();
    std::optional<PlainMatch> match = most_probable(map, cell, p, covariance);
    if (!match) {
      const Eigen::Vector3d local = p / 3 - (cell.cast<double>().array() + 0.5).matrix();
      int axis = 0;
      local.cwiseAbs().maxCoeff(&axis);
      cell[axis] += local[axis] > 0 ? 1 : -1;
      match = most_probable(map, cell, p, covariance);
    }
    if (!match) continue;
    const Eigen::Vector3d n = turn.transpose() * match->normal;
    const double variance =
        match->plane_variance_m2 + n.dot(plain::point_covariance(ray, {}, Matrix6d::Zero()) * n);
    Vector6d j;
    j << ray.cross(n), n;
    sums.information += j * j.transpose() / variance;
    sums.gradient += j * match->distance_m / variance;
    ++sums.matches;
  }
  return sums;
}

MatchRule default_rule(const Matrix6d& pose_covariance) {
  const auto bearing_rad = static_cast<float>(0.05 * kRadPerDeg);
  return {ray_noise({}, pose_covariance), 3, {0.02F * 0.02F, bearing_rad * bearing_rad}};
}

// The courtyard and a bush, which has more planes in a voxel than a vector has lanes.
test::Points yard_with_bush(int per_patch, test::Dice& dice) {
  test::Points points = test::sample(test::courtyard(), per_patch, 0.02, dice);
  for (int i = 0; i < per_patch; ++i)
    points.emplace_back(Eigen::Vector3d(4.5, 1.5, 1.5) + dice.vector(0.6));
  return points;
}

TEST(Matching, EqualsThePlainVersionOnEverySimdTarget) {
  test::Dice dice;
  VoxelMap map(plain::paper_options(), {});
  plain::insert(map, yard_with_bush(600, dice));
  ASSERT_GT(map.octree_at(cell_key(1, 0, 0)).planes().table().size(), 16U);
  const Pose truth = dice.pose(0.5, 1);
  const Cloud scan = test::seen_from(truth, yard_with_bush(111, dice));
  const PoseBelief from = {truth * dice.pose(0.003, 0.03), dice.covariance(0.001, 0.01)};

  const Residuals expected = plain_residuals(map, scan, from);
  ASSERT_GT(expected.matches, 300U);
  test::for_each_simd_target([&] {
    const Residuals residuals = match_scan(map, scan, from.pose, default_rule(from.covariance));
    EXPECT_EQ(residuals.matches, expected.matches);
    EXPECT_TRUE(residuals.information.isApprox(expected.information, 1e-3));
    EXPECT_TRUE(residuals.gradient.isApprox(expected.gradient, 1e-3));
  });
}

TEST(Matching, AGridThatIsPlacedAtRandomGivesResidualsAndPlanesInTheWorldsFrame) {
  test::Dice dice;
  MapOptions options = plain::paper_options();
  options.grid_seed = 3;
  VoxelMap map(options, {});
  ASSERT_GT(so3::log(map.T_grid_world().linear()).norm(), 0.3);
  const test::Patch wall = {{6, -4, -1}, {0, 8, 0}, {0, 0, 4}};
  plain::insert(map, wall.sample(3000, 0.001, dice));
  ASSERT_GT(map.plane_count(), 3U);
  for (const MapPlane& plane : map.planes()) {
    EXPECT_NEAR(plane.centre_m.x(), 6, 0.005);
    EXPECT_NEAR(std::abs(plane.axes(0, 0)), 1, 0.01);
  }

  // Only along the world's x is the gate wide enough for this error.
  const Cloud scan = test::seen_from(Pose::Identity(), wall.sample(500, 0.001, dice));
  PoseBelief from = {Pose(Eigen::Translation3d(0.27, 0, 0)), Matrix6d::Zero()};
  from.covariance(3, 3) = 0.09 * 0.09;
  MatchRule rule = default_rule(from.covariance);
  rule.gate_noise = map.ray_noise_in_grid(from.covariance);
  const Residuals expected = plain_residuals(map, scan, from);
  ASSERT_GT(expected.matches, 400U);
  const ScanMatches matches(map, scan, from.pose, rule);
  EXPECT_EQ(matches.residuals().matches, expected.matches);
  EXPECT_TRUE(matches.residuals().information.isApprox(expected.information, 1e-3));
  EXPECT_TRUE(matches.residuals().gradient.isApprox(expected.gradient, 1e-3));
  const Residuals at_truth = matches.residuals_at(Pose::Identity(), rule.residual_noise);
  EXPECT_LT(at_truth.gradient.norm(), 0.01 * expected.gradient.norm());
  EXPECT_GT(at_truth.normals(0, 0), 0.99 * at_truth.normals.trace());
}

// So many that the kernel's list of pairs fills up more than once.
TEST(Matching, EqualsThePlainVersionWhereEveryPointLiesOverManyPlanes) {
  test::Dice dice;
  MapOptions options = plain::paper_options();
  options.max_voxel_points = 20'000;
  VoxelMap map(options, {});
  const auto fog = [&](int count) {
    test::Points points;
    for (int i = 0; i < count; ++i)
      points.emplace_back(Eigen::Vector3d(4.5, 1.5, 1.5) + dice.vector(0.3));
    return points;
  };
  plain::insert(map, fog(20'000));
  ASSERT_GT(map.plane_count(), 300U);
  const Cloud scan = test::seen_from(Pose::Identity(), fog(300));
  const PoseBelief from = {Pose::Identity(), isotropic_covariance(1e-4, 1e-3)};

  const Residuals expected = plain_residuals(map, scan, from);
  test::for_each_simd_target([&] {
    const Residuals residuals = match_scan(map, scan, from.pose, default_rule(from.covariance));
    EXPECT_EQ(residuals.matches, expected.matches);
    // Among so many planes, a few are equally probable to within the kernel's rounding.
    EXPECT_TRUE(residuals.information.isApprox(expected.information, 0.05));
  });
}

TEST(Matching, KeptMatchesGiveTheResidualsOfNewOnesAfterAShortStep) {
  test::Dice dice;
  test::Points posts;
  for (int k = 0; k < 40; ++k) posts.emplace_back(-4.5 - 3 * k, 1.5, 1.5);
  const test::Patch wall = {{6.1, 0.1, 0.1}, {1, 2.5, 0}, {1, 0, 2.5}};
  VoxelMap map(plain::paper_options(), {});
  plain::insert(map, test::joined(wall.sample(900, 0.001, dice), posts));
  const Pose moved = plus(Pose::Identity(), Vector6d(1e-3, 2e-3, -1e-3, 0.03, -0.01, 0.01));

  for (const test::Points& points : {wall.sample(500, 0.01, dice), posts}) {
    const Cloud scan = test::seen_from(Pose::Identity(), points);
    MatchRule rule = default_rule(isotropic_covariance(0, 0.2));
    rule.point_matches = true;
    const ScanMatches kept(map, scan, Pose::Identity(), rule);
    rule.residual_noise.robustness = 1;
    const Residuals anew = match_scan(map, scan, moved, rule);
    const Residuals reused = kept.residuals_at(moved, rule.residual_noise);
    EXPECT_FALSE(kept.residuals().gradient.isApprox(anew.gradient, 0.5));
    EXPECT_TRUE(reused.gradient.isApprox(anew.gradient, 0.01));
    EXPECT_TRUE(reused.information.isApprox(anew.information, 0.01));
    EXPECT_EQ(reused.matches, anew.matches);
  }
}

TEST(Matching, TheGradientEqualsFiniteDifferencesOfTheDistances) {
  test::Dice dice;
  const test::Patch wall = {{6.1, 0.1, 0.1}, {1, 2.5, 0}, {1, 0, 2.5}};
  VoxelMap map(plain::paper_options(), {});
  plain::insert(map, wall.sample(900, 0.001, dice));
  const Pose pose = dice.pose(0.5, 1);
  const Cloud scan = test::seen_from(dice.pose(0.002, 0.02) * pose, wall.sample(50, 0, dice));
  // With a slack far above the other variances all weights are one.
  MatchRule rule = default_rule(isotropic_covariance(0, 0.2));
  rule.residual_noise = {.slack_m2 = 1};

  const Vector6d gradient = match_scan(map, scan, pose, rule).gradient;
  for (int k = 0; k < 6; ++k) {
    const auto cost = [&](double step) {
      return match_scan(map, scan, plus(pose, step * Vector6d::Unit(k)), rule)
                 .squared_distances_m2 /
             2;
    };
    EXPECT_NEAR((cost(1e-3) - cost(-1e-3)) / 2e-3, gradient[k], 2e-3 * gradient.norm()) << k;
  }
}

TEST(Matching, TriesTheNeighbourBeyondTheNearestFaceOnly) {
  test::Dice dice;
  VoxelMap map(plain::paper_options(), {});
  // Away from the origin, where an index and a length in metres differ.
  plain::insert(map,
                test::Patch{{-59.9, 30.1, 1.5}, {2.8, 0, 0}, {0, 2.8, 0}}.sample(200, 0.005, dice));
  const auto matches = [&](double x, double y) {
    const Cloud scan = test::seen_from(Pose::Identity(), {{x, y, 1.5}});
    return match_scan(map, scan, Pose::Identity(), default_rule(Matrix6d::Zero())).matches;
  };
  EXPECT_EQ(
      matches(-60.2, 31.5) + matches(-56.8, 31.5) + matches(-58.5, 29.8) + matches(-58.5, 33.2),
      4U);
  EXPECT_EQ(matches(-60.3, 30.1), 0U);
}

TEST(Matching, GivesTheSameResultsAHundredKilometresFromTheOrigin) {
  const auto residuals_at = [](const Eigen::Vector3d& shift_m) {
    test::Dice dice;
    VoxelMap map(plain::paper_options(), {});
    const Pose pose = Eigen::Translation3d(shift_m) * dice.pose(0.5, 1);
    ModuleTimes times;
    // One patch, so that RANSAC's samples, which depend on the place, do not matter.
    const test::Patch ground = test::courtyard()[0];
    for (int scan = 0; scan < 4; ++scan) {
      map.insert(test::seen_from(Pose::Identity(), ground.sample(3000, 0.002, dice)), {pose},
                 times);
    }
    const Cloud scan =
        test::seen_from(Pose(Eigen::Translation3d(0, 0, 0.01)), ground.sample(300, 0, dice));
    return match_scan(map, scan, pose, default_rule(isotropic_covariance(0, 0.01)));
  };
  const Residuals home = residuals_at({0, 0, 0});
  const Residuals away = residuals_at({99999, -99999, 3000});
  EXPECT_EQ(away.matches, home.matches);
  EXPECT_TRUE(away.information.isApprox(home.information, 5e-3));
  EXPECT_TRUE(away.gradient.isApprox(home.gradient, 5e-3));
}

}  // namespace
}  // namespace rvoxel::map
