#pragma once

#include "graph/factor.hpp"

namespace rvoxel::gnss {

/// The unknowns that all fixes share.
struct Receiver {
  graph::PoseVariable T_local_graph;
  graph::VectorVariable lever_arm_m;
  graph::VectorVariable time_offset_s;  ///< Beyond the one that the fixes were placed with.
};

/// Where the LiDAR was around the time of a fix, in the frame of a keyframe nearby.
struct Passage {
  graph::PoseVariable keyframe;
  Pose T_keyframe_lidar = Pose::Identity();
  Eigen::Vector3d antenna_velocity_m_s = Eigen::Vector3d::Zero();
  double time_offset_s = 0;  ///< At which these hold.
};

/// The antenna was where a fix says.
class FixFactor final : public graph::Factor {
 public:
  /// `weights` are one over the standard deviations, and zero for an axis that is not measured.
  FixFactor(const Receiver& receiver, Passage passage, Eigen::Vector3d fix_m,
            Eigen::Vector3d weights);
  Eigen::VectorXd evaluate(const graph::Values& values, Eigen::MatrixXd* jacobian) const override;

 private:
  Passage passage_;
  Eigen::Vector3d fix_m_;
  Eigen::Vector3d weights_;
};

/// A direction of the graph's frame, which may itself be unknown, lies along the local z axis.
class VerticalFactor final : public graph::NumericFactor {
 public:
  /// Each row of `whitening` weighs the direction's x and y.
  VerticalFactor(graph::PoseVariable T_local_graph, graph::VectorVariable direction,
                 Eigen::MatrixX2d whitening);

 private:
  Eigen::VectorXd residual(const graph::Values& values) const override;

  Eigen::MatrixX2d whitening_;
};

/// A keyframe lies at the local height zero.
class ZeroHeight final : public graph::NumericFactor {
 public:
  ZeroHeight(graph::PoseVariable T_local_graph, graph::PoseVariable keyframe)
      : NumericFactor({T_local_graph, keyframe}, 1) {}

 private:
  Eigen::VectorXd residual(const graph::Values& values) const override;
};

}  // namespace rvoxel::gnss
