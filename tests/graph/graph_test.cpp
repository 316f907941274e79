#include "graph/graph.hpp"

#include <gtest/gtest.h>

#include <Eigen/LU>

#include "graph/factors.hpp"
#include "support/geometry.hpp"

namespace rvoxel::graph {
namespace {

/// Poses with exact steps and closures between them, which start far from where they belong.
class PoseRing : public testing::Test {
 protected:
  PoseRing() {
    for (int i = 0; i < 8; ++i) {
      truth.push_back(dice.pose(1, 10));
      poses.push_back(graph.add_pose(truth.back() * dice.pose(i == 0 ? 0 : 0.3, i == 0 ? 0 : 3)));
    }
    graph.hold(poses[0]);
    for (int i = 0; i < 8; ++i) tie(i, (i + 1) % 8, Pose::Identity());
    tie(2, 6, Pose::Identity());
  }

  const Factor& tie(int from, int to, const Pose& error, double half_weight_sigmas2 = 0) {
    const PoseBelief measured = {truth[from].inverse() * truth[to] * error,
                                 dice.covariance(0.01, 0.1) + isotropic_covariance(0.01, 0.1)};
    return graph.add<RelativePose>(poses[from], poses[to], measured, half_weight_sigmas2);
  }

  double total_error() const {
    double sum = 0;
    for (int i = 0; i < 8; ++i) sum += minus(graph.pose(poses[i]), truth[i]).norm();
    return sum;
  }

  test::Dice dice;
  Graph graph;
  std::vector<Pose> truth;
  std::vector<PoseVariable> poses;
};

TEST_F(PoseRing, IsSolvedFromFarOff) {
  graph.solve(50);
  EXPECT_LT(total_error(), 1e-4);
}

TEST_F(PoseRing, AFalseTieWithALossHardlyMovesItAndCanBeRemoved) {
  const Factor& wrong = tie(1, 5, Pose(Eigen::Translation3d(30, 0, 0)), 9);
  graph.solve(50);
  EXPECT_LT(total_error(), 0.1);
  EXPECT_GT(graph.cost(), 10);
  graph.remove({&wrong});
  graph.solve(50);
  EXPECT_LT(graph.cost(), 1e-6);
}

TEST_F(PoseRing, TheGradientEqualsDifferencesOfTheCost) {
  tie(1, 5, dice.pose(0.1, 1), 9);
  const Eigen::VectorXd g = graph.linearise().g;
  for (int k = 6; k < graph.step_size(); k += 5) {
    const Eigen::VectorXd step = 1e-6 * Eigen::VectorXd::Unit(graph.step_size(), k);
    graph.move(step);
    const double ahead = graph.cost();
    graph.move(-2 * step);
    EXPECT_NEAR((ahead - graph.cost()) / 2e-6, g[k], 1e-6 * g.norm());
    graph.move(step);
  }
}

TEST_F(PoseRing, TheCovariancesEqualThoseOfTheDenseInverse) {
  const Eigen::MatrixXd H = Eigen::MatrixXd(graph.linearise().H).selfadjointView<Eigen::Lower>();
  const Eigen::MatrixXd inverse = H.bottomRightCorner(42, 42).inverse();
  const std::vector<Eigen::MatrixXd> covariances = graph.covariances();
  EXPECT_TRUE(covariances[0].isZero(0));
  for (int i = 1; i < 8; ++i) {
    EXPECT_TRUE(covariances[i].isApprox(inverse.block(6 * i - 6, 6 * i - 6, 6, 6), 1e-6)) << i;
  }
}

TEST_F(PoseRing, PassesOnWhatTheCheckpointThrowsAndRefusesANan) {
  EXPECT_THROW(graph.solve(50, [] { throw std::domain_error("stop"); }), std::domain_error);
  tie(1, 5, Pose(Eigen::Translation3d(std::nan(""), 0, 0)));
  EXPECT_THROW(graph.solve(50), std::runtime_error);
}

}  // namespace
}  // namespace rvoxel::graph
