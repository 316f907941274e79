#pragma once

#include <Eigen/Core>

namespace rvoxel {

/// The least-squares plane of some points.
struct PlaneFit {
  Eigen::Vector3d centre_m;
  Eigen::Matrix3d axes;          ///< Columns: the normal, the short and the long axis.
  Eigen::Vector3d variances_m2;  ///< Along each.

  Eigen::Vector3d normal() const { return axes.col(0); }
};

/// N, Σp and Σppᵀ. Give the points from an origin near them, or the sums lose their digits.
struct PointSums {
  double count = 0;
  Eigen::Vector3d sum_m = Eigen::Vector3d::Zero();
  Eigen::Matrix3d squares_m2 = Eigen::Matrix3d::Zero();

  void add(const Eigen::Vector3d& p_m, double weight = 1) {
    const Eigen::Vector3d weighted_m = weight * p_m;
    count += weight;
    sum_m += weighted_m;
    squares_m2.noalias() += weighted_m * p_m.transpose();
  }

  PlaneFit fit() const;
};

}  // namespace rvoxel
