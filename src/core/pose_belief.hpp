#pragma once

#include <rvoxel/core/types.hpp>

#include "core/so3.hpp"

namespace rvoxel {

using Vector6d = Eigen::Matrix<double, 6, 1>;
using Matrix6d = Eigen::Matrix<double, 6, 6>;

/// The LiDAR's pose in the world frame, with the covariance of its error. The error is (δθ, δt)
/// along the world's axes: a turn about the pose's own origin, and a shift.
struct PoseBelief {
  Pose pose = Pose::Identity();
  Matrix6d covariance = Matrix6d::Zero();
};

Pose plus(const Pose& pose, const Vector6d& error);

/// The error with plus(from, error) = to.
Vector6d minus(const Pose& to, const Pose& from);

/// Takes a small motion about one point to the same motion about a point `offset_m` from there.
Matrix6d about_offset(const Eigen::Vector3d& offset_m);

/// Takes a small motion along one frame's axes to the same along another's.
Matrix6d along_axes(const Eigen::Matrix3d& rotation);

/// A covariance with these standard deviations about and along every axis.
Matrix6d isotropic_covariance(double sigma_rad, double sigma_m);

/// The belief with the lengths of an error's turn and shift as further standard deviations.
PoseBelief widened(PoseBelief belief, const Vector6d& error);

/// Turns a covariance into an information matrix, and back. Finite for a singular one too.
Matrix6d inverse_of_covariance(const Matrix6d& covariance);

}  // namespace rvoxel
