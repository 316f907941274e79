#pragma once

#include <array>
#include <rvoxel/core/types.hpp>
#include <utility>
#include <vector>

namespace rvoxel::sim {

/// Surfaces made of quadrilaterals. Corners are given in the world frame and kept relative to an
/// origin, because floats are only good to a millimetre at 10 km.
class Mesh {
 public:
  explicit Mesh(Eigen::Vector3d origin_m = Eigen::Vector3d::Zero())
      : origin_m_(std::move(origin_m)) {}

  void add_quad(const std::array<Eigen::Vector3d, 4>& corners_m, double reflectivity);

  /// A box between two opposite corners, which are given in the frame `local`.
  void add_box(const Pose& T_world_local, const Eigen::Vector3d& from_m,
               const Eigen::Vector3d& to_m, double reflectivity);

  /// An upright cylinder without lids.
  void add_column(const Eigen::Vector3d& foot_m, double radius_m, double height_m,
                  double reflectivity);

  const Eigen::Vector3d& origin_m() const { return origin_m_; }
  /// Four for each quadrilateral.
  const std::vector<Eigen::Vector3f>& corners_m() const { return corners_m_; }
  /// One for each quadrilateral, from 0 to 1.
  const std::vector<float>& reflectivities() const { return reflectivities_; }

 private:
  Eigen::Vector3d origin_m_;
  std::vector<Eigen::Vector3f> corners_m_;
  std::vector<float> reflectivities_;
};

/// A frame at a position, turned by yaw about z, then pitch about y, then roll about x.
Pose make_pose(const Eigen::Vector3d& position_m, double yaw_rad, double pitch_rad = 0,
               double roll_rad = 0);

}  // namespace rvoxel::sim
