#include "graph/factors.hpp"

#include <gtest/gtest.h>

#include "core/time.hpp"
#include "graph/graph.hpp"
#include "graph/imu_factor.hpp"
#include "support/geometry.hpp"

namespace rvoxel::graph {
namespace {

/// Against central differences, taken by moving the graph itself.
void expect_right_derivative(Graph& graph, const Factor& factor) {
  constexpr double kNudge = 1e-6;
  Eigen::MatrixXd J;
  factor.evaluate(graph.values_of(factor), &J);
  int column = 0;
  for (const Variable& variable : factor.variables()) {
    for (int k = 0; k < variable.size; ++k, ++column) {
      const Eigen::VectorXd step =
          kNudge * Eigen::VectorXd::Unit(graph.step_size(), graph.place_in_step(variable) + k);
      graph.move(step);
      const Eigen::VectorXd ahead = graph.residual(factor);
      graph.move(-2 * step);
      const Eigen::VectorXd seen = (ahead - graph.residual(factor)) / (2 * kNudge);
      graph.move(step);
      EXPECT_LT((seen - J.col(column)).norm(), 1e-6 * J.norm()) << column;
    }
  }
  EXPECT_EQ(column, J.cols());
  EXPECT_LT((factor.differences(graph.values_of(factor)) - J).norm(), 1e-5 * J.norm());
}

InertialNode random_node(Graph& graph, test::Dice& dice) {
  return {graph.add_pose(dice.pose(0.7, 3)), graph.add_vector(dice.vector(2)),
          graph.add_vector(minus(dice.pose(0.1, 0.3), Pose::Identity()))};
}

TEST(Factors, TheirDerivativesEqualDifferences) {
  test::Dice dice;
  imu::History history;
  for (int k = 0; k < 60; ++k) history.add({k * 10'000'000LL, dice.vector(1), dice.vector(8)});
  const imu::Preintegration readings(history, 0, 500'000'000, Vector6d::Constant(0.01));
  const Vector6d sigmas(1, 2, 3, 0.1, 0.2, 0.3);
  for (int trial = 0; trial < 3; ++trial) {
    Graph graph;
    const InertialNode a = random_node(graph, dice);
    const InertialNode b = random_node(graph, dice);
    const VectorVariable gravity = graph.add_vector(dice.vector(6));
    const PoseBelief measured = {dice.pose(0.5, 2), dice.covariance(0.1, 1)};
    expect_right_derivative(graph, RelativePose(a.T_world_lidar, b.T_world_lidar, measured));
    expect_right_derivative(graph, ZeroPrior(a.biases, Eigen::MatrixXd(sigmas.transpose())));
    expect_right_derivative(graph, RandomWalk(a.biases, b.biases, sigmas));
    expect_right_derivative(graph, GravityPrior(gravity));
    expect_right_derivative(graph, ImuFactor(a, b, gravity, readings, dice.pose(1, 1), {0.1, 0.2}));
  }
}

TEST(ImuFactor, VanishesOnATrueMotionAndWeighsErrorsByWhiteNoise) {
  // A car that speeds up along x, with a tilted IMU 1 m from its LiDAR.
  test::Dice dice;
  const Pose T_lidar_imu = dice.pose(1, 1);
  const Eigen::Vector3d force_m_s2 = T_lidar_imu.linear().transpose() * Eigen::Vector3d(2, 0, 9.81);
  imu::History history;
  for (int k = 0; k <= 20; ++k) history.add({k * kNsPerSecond / 10, {0, 0, 0}, force_m_s2});
  const auto squared_sigmas = [&](double wrong_m, double wrong_m_s) {
    Graph graph;
    const auto node = [&](double x_m, double speed_m_s) {
      return InertialNode{graph.add_pose(Pose(Eigen::Translation3d(x_m, 0, 0))),
                          graph.add_vector(Eigen::Vector3d(speed_m_s, 0, 0)),
                          graph.add_vector(Vector6d::Zero())};
    };
    return graph
        .residual(ImuFactor(node(0, 3), node(10 + wrong_m, 7 + wrong_m_s),
                            graph.add_vector(Eigen::Vector3d(0, 0, -9.81)),
                            {history, 0, 2 * kNsPerSecond, Vector6d::Zero()}, T_lidar_imu,
                            {1, 0.5}))
        .squaredNorm();
  };
  EXPECT_LT(squared_sigmas(0, 0), 1e-18);
  const Eigen::Matrix2d covariance = 0.25 * Eigen::Matrix2d{{8.0 / 3, 2}, {2, 2}};
  const Eigen::Vector2d wrong(0.3, -0.2);
  EXPECT_NEAR(squared_sigmas(wrong[0], wrong[1]), wrong.dot(covariance.inverse() * wrong), 1e-9);
}

}  // namespace
}  // namespace rvoxel::graph
