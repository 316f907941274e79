#include "refine/pose_graph.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <utility>

namespace rvoxel::refine {
namespace {

// A tie has half its weight at this squared error in standard deviations, and a closure is dropped
// beyond the second figure, which is far in the tail of χ² with six degrees of freedom.
constexpr double kHalfWeightSigmas2 = 9;
constexpr double kContradictionSigmas2 = 50;

// A reading of gravity counts as good to only 0.9°, because its errors last over many readings.
// Trusted more, it bends a short walk that was straight. A cheap accelerometer has such a bias.
constexpr double kGravitySigmaMS2 = 0.15;
constexpr double kBiasSigmaMS2 = 0.2;

double cauchy_weight(double squared_sigmas) {
  return 1 / (1 + squared_sigmas / kHalfWeightSigmas2);
}

}  // namespace

LinkError::LinkError(const Link& link, const Pose& T_world_from, const Pose& T_world_to)
    : residual(minus(T_world_from.inverse() * T_world_to, link.T_from_to)), J_to(Matrix6d::Zero()) {
  const Eigen::Matrix3d R_from_world = T_world_from.linear().transpose();
  J_to.topLeftCorner<3, 3>() = so3::right_jacobian(-residual.head<3>()).inverse() * R_from_world;
  J_to.bottomRightCorner<3, 3>() = R_from_world;
  J_from = -J_to * about_offset(T_world_to.translation() - T_world_from.translation());
}

PoseGraph::PoseGraph(const Path& path, std::size_t scans, std::vector<GravityReading> gravity)
    : gravity_(std::move(gravity)) {
  for (std::size_t i = 0; i < scans; ++i) {
    poses_.push_back(path.pose(i));
    if (i == 0) continue;
    const std::size_t start = path.step_start(i);
    steps_.push_back({start, i, path.pose(start).inverse() * path.pose(i),
                      inverse_of_covariance(path.step_covariance(i))});
  }
  for (const GravityReading& reading : gravity_) {
    up_world_m_s2_ +=
        poses_[reading.scan].linear() * reading.up_m_s2 / static_cast<double>(gravity_.size());
  }
}

void PoseGraph::add_gravity(BlockSystem& system, double weight) const {
  const std::size_t unknown = poses_.size();
  if (gravity_.empty()) return system.hold(unknown);
  for (const GravityReading& reading : gravity_) {
    const Eigen::Matrix3d R = poses_[reading.scan].linear();
    const Eigen::Vector3d up_m_s2 = R * (reading.up_m_s2 - reading.by_bias * bias_m_s2_);
    Vector6d residual = Vector6d::Zero();
    Matrix6d J_pose = Matrix6d::Zero();
    Matrix6d J_gravity = Matrix6d::Zero();
    residual.head<3>() = up_m_s2 - up_world_m_s2_;
    J_pose.topLeftCorner<3, 3>() = -so3::hat(up_m_s2);
    J_gravity.topLeftCorner<3, 3>() = -Eigen::Matrix3d::Identity();
    J_gravity.topRightCorner<3, 3>() = -R * reading.by_bias;
    const double variance = kGravitySigmaMS2 * kGravitySigmaMS2;
    const double information = weight * cauchy_weight(residual.squaredNorm() / variance) / variance;
    system.add_residual(residual, information * Matrix6d::Identity(), reading.scan, J_pose, unknown,
                        J_gravity);
  }
  Matrix6d prior = Matrix6d::Zero();
  prior.diagonal().tail<3>().setConstant(weight / (kBiasSigmaMS2 * kBiasSigmaMS2));
  system.add_hessian(unknown, unknown, prior);
  system.add_gradient(unknown, prior.rightCols<3>() * bias_m_s2_);
}

double PoseGraph::squared_sigmas(const Link& link) const {
  const Vector6d residual = LinkError(link, poses_[link.from], poses_[link.to]).residual;
  return residual.dot(link.information * residual);
}

BlockSystem PoseGraph::linearise(double gravity_weight) const {
  BlockSystem system(poses_.size() + 1);
  const auto add = [&](const Link& link, double weight) {
    const LinkError error(link, poses_[link.from], poses_[link.to]);
    system.add_residual(error.residual, weight * link.information, link.from, error.J_from, link.to,
                        error.J_to);
  };
  for (const Link& step : steps_) add(step, 1);
  for (const Link& closure : closures_) {
    add(closure, distrusts_closures_ ? cauchy_weight(squared_sigmas(closure)) : 1);
  }
  add_gravity(system, gravity_weight);
  return system;
}

double PoseGraph::move(std::span<const Vector6d> solution) {
  double largest_m = 0;
  for (std::size_t i = 0; i < poses_.size(); ++i) {
    poses_[i] = plus(poses_[i], solution[i]);
    largest_m = std::max(largest_m, solution[i].tail<3>().norm());
  }
  up_world_m_s2_ += solution.back().head<3>();
  bias_m_s2_ += solution.back().tail<3>();
  return largest_m;
}

void PoseGraph::settle(const Checkpoint& checkpoint) {
  constexpr int kMostIterations = 30;
  constexpr double kSettledM = 0.002;
  for (int iteration = 0; iteration < kMostIterations; ++iteration) {
    checkpoint();
    BlockSystem system = linearise();
    system.hold(0);
    if (move(system.solve()) < kSettledM) return;
  }
}

std::vector<bool> PoseGraph::close(std::span<const Link> closures, const Checkpoint& checkpoint) {
  const PoseGraph open = *this;
  std::vector<bool> kept(closures.size(), true);
  for (bool dropped_any = true; dropped_any;) {
    *this = open;
    for (std::size_t i = 0; i < closures.size(); ++i) {
      if (kept[i]) closures_.push_back(closures[i]);
    }
    if (closures_.empty() && gravity_.empty()) break;  // The steps alone already fit.
    // At first every closure is off by the whole drift, so the errors do not yet tell the false.
    for (const bool distrust : {false, true}) {
      distrusts_closures_ = distrust;
      settle(checkpoint);
    }
    dropped_any = false;
    for (std::size_t i = 0; i < closures.size(); ++i) {
      if (!kept[i] || squared_sigmas(closures[i]) < kContradictionSigmas2) continue;
      kept[i] = false;
      dropped_any = true;
    }
  }
  return kept;
}

}  // namespace rvoxel::refine
