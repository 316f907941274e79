#pragma once

#include <array>

#include "core/pose_belief.hpp"
#include "map/fit_kernels.hpp"
#include "map/plane.hpp"

namespace rvoxel::map {

/// The covariance of a plane's normal and centre, Σ_{n,q} (eq. 4 to 6), in constant time: ∂n/∂p is
/// linear in p − q, so the sum over the points needs only their `moments`.
Matrix6d plane_covariance(const PlaneFit& fit, std::size_t count, const NoiseMoments& moments);

/// The plane's share of a residual's variance (eq. 11) is a quadratic in v = p − q. Returns the
/// factors of 1, x, y, z, xx, xy, xz, yy, yz, zz.
std::array<float, 10> variance_polynomial(const Eigen::Vector3d& normal,
                                          const Matrix6d& covariance);

}  // namespace rvoxel::map
