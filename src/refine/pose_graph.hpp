#pragma once

#include <span>
#include <vector>

#include "refine/block_system.hpp"
#include "refine/gravity.hpp"
#include "refine/path.hpp"

namespace rvoxel::refine {

/// A measured pose of one scan in the frame of another.
struct Link {
  std::size_t from = 0;
  std::size_t to = 0;
  Pose T_from_to = Pose::Identity();
  Matrix6d information = Matrix6d::Identity();  ///< Of the error along the axes of `from`.
};

/// A link's error at two poses, and its derivatives by `plus` of each.
struct LinkError {
  LinkError(const Link& link, const Pose& T_world_from, const Pose& T_world_to);

  Vector6d residual;
  Matrix6d J_from;
  Matrix6d J_to;
};

/// A pose for each scan, tied by the odometry's steps, by closures and by gravity. The unknowns are
/// the poses in order, and then one more for gravity and the accelerometer's bias.
class PoseGraph {
 public:
  PoseGraph(const Path& path, std::size_t scans, std::vector<GravityReading> gravity);

  /// Finds the poses that fit best, without the closures that contradict the rest. Returns for each
  /// closure whether it was kept.
  std::vector<bool> close(std::span<const Link> closures, const Checkpoint& checkpoint);

  /// The equations of all ties at the present poses, to which a caller may add its own.
  BlockSystem linearise(double gravity_weight = 1) const;

  /// Applies a solution of those equations. Returns the largest shift of a pose.
  double move(std::span<const Vector6d> solution);

  void place(std::size_t scan, const Pose& T_world_lidar) { poses_[scan] = T_world_lidar; }
  const std::vector<Pose>& poses() const { return poses_; }

 private:
  void add_gravity(BlockSystem& system, double weight) const;
  double squared_sigmas(const Link& link) const;
  void settle(const Checkpoint& checkpoint);

  std::vector<Pose> poses_;
  std::vector<Link> steps_;
  std::vector<Link> closures_;
  bool distrusts_closures_ = false;  ///< Whether a closure counts for less the worse it fits.
  std::vector<GravityReading> gravity_;
  Eigen::Vector3d up_world_m_s2_ = Eigen::Vector3d::Zero();
  Eigen::Vector3d bias_m_s2_ = Eigen::Vector3d::Zero();
};

}  // namespace rvoxel::refine
