#include "gnss/factors.hpp"

#include <utility>

namespace rvoxel::gnss {

FixFactor::FixFactor(const Receiver& receiver, Passage passage, Eigen::Vector3d fix_m,
                     Eigen::Vector3d weights)
    : Factor(
          {receiver.T_local_graph, passage.keyframe, receiver.lever_arm_m, receiver.time_offset_s},
          3),
      passage_(std::move(passage)),
      fix_m_(std::move(fix_m)),
      weights_(std::move(weights)) {}

Eigen::VectorXd FixFactor::evaluate(const graph::Values& values, Eigen::MatrixXd* jacobian) const {
  const Pose T_local_graph = values.pose(0);
  const Pose T_graph_keyframe = values.pose(1);
  const Eigen::Vector3d in_keyframe_m =
      passage_.T_keyframe_lidar * Eigen::Vector3d(values.vector(2)) +
      (values.vector(3)[0] - passage_.time_offset_s) * passage_.antenna_velocity_m_s;
  const Eigen::Vector3d in_graph_m = T_graph_keyframe * in_keyframe_m;
  if (jacobian != nullptr) {
    const Eigen::Matrix3d R = T_local_graph.linear();
    const Eigen::Matrix3d R_local_keyframe = R * T_graph_keyframe.linear();
    Eigen::Matrix<double, 3, 16> J;
    J << -so3::hat(R * in_graph_m), Eigen::Matrix3d::Identity(),
        -R * so3::hat(T_graph_keyframe.linear() * in_keyframe_m), R,
        R_local_keyframe * passage_.T_keyframe_lidar.linear(),
        R_local_keyframe * passage_.antenna_velocity_m_s;
    *jacobian = weights_.asDiagonal() * J;
  }
  return weights_.cwiseProduct(T_local_graph * in_graph_m - fix_m_);
}

VerticalFactor::VerticalFactor(graph::PoseVariable T_local_graph, graph::VectorVariable direction,
                               Eigen::MatrixX2d whitening)
    : NumericFactor({T_local_graph, direction}, static_cast<int>(whitening.rows())),
      whitening_(std::move(whitening)) {}

Eigen::VectorXd VerticalFactor::residual(const graph::Values& values) const {
  return whitening_ *
         (values.pose(0).linear() * Eigen::Vector3d(values.vector(1)).normalized()).head<2>();
}

Eigen::VectorXd ZeroHeight::residual(const graph::Values& values) const {
  constexpr double kSigmaM = 0.01;
  return Eigen::VectorXd::Constant(1,
                                   (values.pose(0) * values.pose(1).translation()).z() / kSigmaM);
}

}  // namespace rvoxel::gnss
