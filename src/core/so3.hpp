#pragma once

#include <Eigen/Core>
#include <numbers>

namespace rvoxel {

inline constexpr double kRadPerDeg = std::numbers::pi / 180;

namespace so3 {

/// The matrix of the cross product: hat(v) * w = v × w.
Eigen::Matrix3d hat(const Eigen::Vector3d& v);

/// The rotation about `v` by its length in radians.
Eigen::Matrix3d exp(const Eigen::Vector3d& v);

/// The inverse of `exp`, with an angle of at most π.
Eigen::Vector3d log(const Eigen::Matrix3d& rotation);

/// J with exp(v + δ) ≈ exp(v) exp(J δ).
Eigen::Matrix3d right_jacobian(const Eigen::Vector3d& v);

/// Removes the rounding that products of rotations gather.
Eigen::Matrix3d normalized(const Eigen::Matrix3d& rotation);

}  // namespace so3
}  // namespace rvoxel
