#include "gnss/factors.hpp"

#include <gtest/gtest.h>

#include "graph/graph.hpp"
#include "support/geometry.hpp"

namespace rvoxel::gnss {
namespace {

TEST(FixFactor, ItsDerivativeEqualsDifferences) {
  test::Dice dice;
  for (int trial = 0; trial < 5; ++trial) {
    graph::Graph graph;
    const Receiver receiver = {graph.add_pose(dice.pose(1, 5)), graph.add_vector(dice.vector(1)),
                               graph.add_vector(Eigen::VectorXd::Constant(1, dice.normal(0.2)))};
    const Passage passage = {graph.add_pose(dice.pose(1, 20)), dice.pose(0.2, 1), dice.vector(8),
                             dice.normal(0.2)};
    const FixFactor factor(receiver, passage, dice.vector(20), {1, 2, 3});
    Eigen::MatrixXd J;
    factor.evaluate(graph.values_of(factor), &J);
    EXPECT_LT((factor.differences(graph.values_of(factor)) - J).norm(), 1e-5 * J.norm());
  }
}

}  // namespace
}  // namespace rvoxel::gnss
