#include "support/geometry.hpp"

#include <gtest/gtest.h>

namespace rvoxel {
namespace {

TEST(So3, LogUndoesExpAtEveryAngle) {
  test::Dice dice;
  for (const double angle : {0.0, 1e-9, 1e-5, 1e-3, 1.0, 3.14}) {
    const Eigen::Vector3d v = angle * dice.vector(1).normalized();
    EXPECT_LT((so3::log(so3::exp(v)) - v).norm(), 1e-12) << angle;
  }
}

TEST(So3, RightJacobianEqualsFiniteDifferences) {
  test::Dice dice;
  for (const double angle : {1e-7, 0.01, 2.0}) {
    const Eigen::Vector3d v = angle * dice.vector(1).normalized();
    const Eigen::Vector3d step = dice.vector(1e-7);
    const Eigen::Vector3d seen = so3::log(so3::exp(v).transpose() * so3::exp(v + step));
    EXPECT_LT((seen - so3::right_jacobian(v) * step).norm(), 1e-12) << angle;
  }
}

TEST(PoseError, MinusUndoesPlus) {
  test::Dice dice;
  for (int i = 0; i < 20; ++i) {
    const Pose from = dice.pose(1, 100);
    const Pose to = dice.pose(1, 100);
    EXPECT_TRUE(plus(from, minus(to, from)).isApprox(to, 1e-12));
  }
}

TEST(PoseError, InvertsACovarianceEvenIfSingular) {
  const Matrix6d covariance = test::Dice().covariance(0.01, 1);
  EXPECT_TRUE((inverse_of_covariance(covariance) * covariance).isIdentity(1e-6));
  EXPECT_TRUE(inverse_of_covariance(Matrix6d::Zero()).allFinite());
}

}  // namespace
}  // namespace rvoxel
