#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <span>

#include "map/voxel_point.hpp"

namespace rvoxel::map {

inline Eigen::Vector3f position(const VoxelPoint& point) {
  return {point.x, point.y, point.z};
}

/// N, Σp and Σppᵀ: all that a least-squares plane needs (eq. 2 and 9).
class PointSums {
 public:
  void add(std::span<const VoxelPoint> points);

  std::size_t count() const { return static_cast<std::size_t>(sums_[0]); }
  Eigen::Vector3d mean() const { return sums_.segment<3>(1) / sums_[0]; }
  Eigen::Matrix3d covariance() const;

 private:
  /// Of 1, x, y, z, xx, xy, xz, yy, yz, zz.
  Eigen::Matrix<double, 10, 1> sums_ = Eigen::Matrix<double, 10, 1>::Zero();
};

/// The eigen-decomposition of the points' covariance A.
struct PlaneFit {
  Eigen::Vector3d centre;
  Eigen::Matrix3d axes;       ///< Columns: the normal, the short and the long axis.
  Eigen::Vector3d variances;  ///< Along each axis, so ascending.

  Eigen::Vector3d normal() const { return axes.col(0); }
};

PlaneFit fit_plane(const PointSums& sums);

}  // namespace rvoxel::map
