#include "map/plane_covariance.hpp"

#include <gtest/gtest.h>

#include <numeric>

#include "map/plain.hpp"
#include "map/point_noise.hpp"
#include "support/simd.hpp"

namespace rvoxel::map {
namespace {

const test::Patch kTiltedPatch = {{-1, -0.6, 0.2}, {2, 0.3, 0.4}, {-0.2, 1.1, 0.3}};

PlaneFit fit_of(const std::vector<VoxelPoint>& points) {
  PointSums sums;
  sums.add(points);
  return fit_plane(sums);
}

// A plane whose points come from three scans with uncertain poses.
struct SeenPlane {
  SeenPlane(int count, double pose_sigma) {
    for (int scan = 0; scan < 3; ++scan) {
      const Eigen::Vector3d origin = dice.vector(15);
      const Matrix6d pose = dice.covariance(pose_sigma / 10, pose_sigma);
      const test::Points seen = kTiltedPatch.sample(count / 3, 0.01, dice);
      const std::uint32_t number =
          viewpoints.add({{origin.x(), origin.y(), origin.z()}, ray_noise({}, pose)});
      for (const VoxelPoint& point : plain::voxel_points(seen, number)) {
        stored.push_back(point);
        points.emplace_back(position(point).cast<double>());
        covariances.push_back(plain::point_covariance(points.back() - origin, {}, pose));
      }
    }
  }

  Matrix6d tuned_covariance() const {
    NoiseMoments moments;
    moments.anchor = {0.3F, -0.1F, 0.5F};
    add_noise_moments(std::span(stored).first(7), viewpoints, {0, 0, 0}, moments);
    add_noise_moments(std::span(stored).subspan(7), viewpoints, {0, 0, 0}, moments);
    return plane_covariance(fit_of(stored), stored.size(), moments);
  }

  test::Dice dice;
  Viewpoints viewpoints;
  std::vector<VoxelPoint> stored;
  test::Points points;
  std::vector<Eigen::Matrix3d> covariances;
};

// The normal, on the side of `like`, and the centre.
Vector6d parameters(const PlaneFit& fit, const Eigen::Vector3d& like) {
  Vector6d v;
  v << fit.normal() * std::copysign(1.0, fit.normal().dot(like)), fit.centre;
  return v;
}

TEST(PlaneFit, EqualsAGeneralEigenSolverForFlatAndRoundClouds) {
  test::Dice dice;
  for (int trial = 0; trial < 100; ++trial) {
    const auto stored = plain::voxel_points(kTiltedPatch.sample(12, dice.uniform(0, 0.6), dice));
    test::Points points;
    for (const VoxelPoint& point : stored) points.emplace_back(position(point).cast<double>());
    const PlaneFit expected = plain::fit(points);
    const PlaneFit fit = fit_of(stored);
    EXPECT_LT((fit.variances - expected.variances).norm(), 1e-7);
    EXPECT_TRUE((fit.axes.transpose() * expected.axes).cwiseAbs().isIdentity(1e-4));
  }
}

TEST(PlaneFit, StaysFiniteForPointsOnALineOrOneSpot) {
  for (const float step : {0.0F, 0.1F}) {
    std::vector<VoxelPoint> points;
    for (const float k : {0.0F, 1.0F, 2.0F, 3.0F}) points.push_back({k * step, 1, k * step, 0});
    const PlaneFit fit = fit_of(points);
    EXPECT_TRUE(fit.axes.isUnitary(1e-9));
    EXPECT_NEAR(fit.normal().dot(Eigen::Vector3d(step, 0, step)), 0, 1e-9);
    EXPECT_TRUE(plane_covariance(fit, 4, {}).allFinite());
  }
}

TEST(PlaneCovariance, ThePapersJacobianEqualsFiniteDifferences) {
  const SeenPlane plane(12, 0);
  const PlaneFit fit = plain::fit(plane.points);
  for (int axis = 0; axis < 3; ++axis) {
    test::Points moved = plane.points;
    moved[5][axis] += 1e-7;
    const Vector6d change =
        parameters(plain::fit(moved), fit.normal()) - parameters(fit, fit.normal());
    EXPECT_LT((change / 1e-7 - plain::jacobian(fit, 12, plane.points[5]).col(axis)).norm(), 1e-5);
  }
}

TEST(PlaneCovariance, EqualsTheDirectFormulaOnEverySimdTarget) {
  const SeenPlane plane(150, 0.02);
  const PlaneFit fit = fit_of(plane.stored);
  Matrix6d direct = Matrix6d::Zero();
  for (std::size_t i = 0; i < plane.points.size(); ++i) {
    const auto j = plain::jacobian(fit, plane.points.size(), plane.points[i]);
    direct += j * plane.covariances[i] * j.transpose();
  }
  test::for_each_simd_target([&] { EXPECT_TRUE(plane.tuned_covariance().isApprox(direct, 1e-5)); });
}

TEST(PlaneCovariance, AgreesWithMonteCarlo) {
  constexpr int kTrials = 3000;
  SeenPlane plane(12, 0.005);
  const PlaneFit fit = fit_of(plane.stored);
  std::vector<Eigen::Matrix3d> roots;
  roots.reserve(plane.covariances.size());
  for (const Eigen::Matrix3d& covariance : plane.covariances) {
    roots.emplace_back(covariance.llt().matrixL());
  }
  Matrix6d spread = Matrix6d::Zero();
  for (int trial = 0; trial < kTrials; ++trial) {
    test::Points noisy = plane.points;
    for (std::size_t i = 0; i < noisy.size(); ++i) noisy[i] += roots[i] * plane.dice.vector(1);
    const Vector6d error = parameters(fit_of(plain::voxel_points(noisy)), fit.normal()) -
                           parameters(fit, fit.normal());
    spread += error * error.transpose() / kTrials;
  }
  const Matrix6d covariance = plane.tuned_covariance();
  EXPECT_TRUE(covariance.isApprox(spread, 0.07));
  EXPECT_TRUE(covariance.bottomRightCorner(3, 3).isApprox(spread.bottomRightCorner(3, 3), 0.07));
}

TEST(PlaneCovariance, ThePolynomialGivesTheResidualsVariance) {
  test::Dice dice;
  const Matrix6d covariance = dice.covariance(0.01, 0.02);
  const Eigen::Vector3d n = dice.vector(1).normalized();
  const Eigen::Vector3d v = dice.vector(1);
  Vector6d j;
  j << v, -n;
  const std::array<double, 10> terms = {1,           v[0],        v[1],        v[2],
                                        v[0] * v[0], v[0] * v[1], v[0] * v[2], v[1] * v[1],
                                        v[1] * v[2], v[2] * v[2]};
  const std::array<float, 10> factors = variance_polynomial(n, covariance);
  EXPECT_NEAR(std::inner_product(terms.begin(), terms.end(), factors.begin(), 0.0),
              j.dot(covariance * j), 1e-9);
}

}  // namespace
}  // namespace rvoxel::map
