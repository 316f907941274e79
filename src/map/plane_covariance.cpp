#include "map/plane_covariance.hpp"

#include <algorithm>

namespace rvoxel::map {
namespace {

// Keeps the Jacobian finite for points on a line, whose normal is free to turn about it.
constexpr double kSmallestGapM2 = 1e-7;

Eigen::Matrix3d symmetric(const Vector6d& entries) {
  const Vector6d& e = entries;
  Eigen::Matrix3d m;
  m << e[0], e[1], e[2], e[1], e[3], e[4], e[2], e[4], e[5];
  return m;
}

// The entries whose dot product with a symmetric matrix's six gives aᵀ M b.
Vector6d bilinear(const Eigen::Vector3d& a, const Eigen::Vector3d& b) {
  return {a[0] * b[0], a[0] * b[1] + a[1] * b[0], a[0] * b[2] + a[2] * b[0],
          a[1] * b[1], a[1] * b[2] + a[2] * b[1], a[2] * b[2]};
}

}  // namespace

Matrix6d plane_covariance(const PlaneFit& fit, std::size_t count, const NoiseMoments& moments) {
  // Each column is a weighted sum of the points' covariances; move them from the anchor to q.
  const Eigen::Matrix<double, 6, 10> sums =
      Eigen::Matrix<float, 6, 10>::Map(moments.sums.data()).cast<double>();
  const Eigen::Vector3d q = fit.centre - Eigen::Vector3f::Map(moments.anchor.data()).cast<double>();
  const Eigen::Matrix<double, 6, 3> first = sums.middleCols<3>(1) - sums.col(0) * q.transpose();
  Matrix6d second;
  for (int a = 0, entry = 0; a < 3; ++a) {
    for (int b = a; b < 3; ++b, ++entry) {
      second.col(entry) = sums.col(4 + entry) - q[a] * sums.col(1 + b) - q[b] * first.col(a);
    }
  }

  // With v = p − q, row m of eq. 5 is ((v·u_m) n + (v·n) u_m)ᵀ / (N (λ_min − λ_m)).
  const Eigen::Vector3d n = fit.normal();
  const Eigen::Vector3d u = fit.axes.col(1);
  const Eigen::Vector3d w = fit.axes.col(2);
  const Vector6d nu = bilinear(n, u);
  const Vector6d nw = bilinear(n, w);
  const Vector6d nn = bilinear(n, n);
  const Vector6d both_normal = second.lazyProduct(nn) + second.transpose().lazyProduct(nn);
  const Vector6d second_nu = second.lazyProduct(nu);
  const Vector6d second_nw = second.lazyProduct(nw);
  Eigen::Matrix2d tilt;
  tilt(0, 0) = both_normal.dot(bilinear(u, u)) + 2 * nu.dot(second_nu);
  tilt(1, 1) = both_normal.dot(bilinear(w, w)) + 2 * nw.dot(second_nw);
  tilt(0, 1) = both_normal.dot(bilinear(u, w)) + nu.dot(second_nw) + nw.dot(second_nu);
  tilt(1, 0) = tilt(0, 1);
  const Eigen::Matrix3d along_normal = symmetric(first.lazyProduct(n));
  Eigen::Matrix<double, 3, 2> tilt_centre;
  tilt_centre.col(0) = symmetric(first.lazyProduct(u)) * n + along_normal * u;
  tilt_centre.col(1) = symmetric(first.lazyProduct(w)) * n + along_normal * w;

  const double share = 1 / static_cast<double>(count);
  Eigen::Matrix<double, 3, 2> turn;
  turn.col(0) = u * (-share / std::max(fit.variances[1] - fit.variances[0], kSmallestGapM2));
  turn.col(1) = w * (-share / std::max(fit.variances[2] - fit.variances[0], kSmallestGapM2));
  Matrix6d covariance;
  covariance.topLeftCorner<3, 3>() = turn * tilt * turn.transpose();
  covariance.topRightCorner<3, 3>() = share * turn * tilt_centre.transpose();
  covariance.bottomLeftCorner<3, 3>() = covariance.topRightCorner<3, 3>().transpose();
  covariance.bottomRightCorner<3, 3>() = share * share * symmetric(sums.col(0));
  return covariance;
}

std::array<float, 10> variance_polynomial(const Eigen::Vector3d& normal,
                                          const Matrix6d& covariance) {
  const auto constant =
      static_cast<float>(normal.dot(covariance.bottomRightCorner<3, 3>() * normal));
  const Eigen::Vector3f l = (-2 * covariance.topRightCorner<3, 3>() * normal).cast<float>();
  const Eigen::Matrix3f s = covariance.topLeftCorner<3, 3>().cast<float>();
  return {constant,    l[0],        l[1],    l[2],        s(0, 0),
          2 * s(0, 1), 2 * s(0, 2), s(1, 1), 2 * s(1, 2), s(2, 2)};
}

}  // namespace rvoxel::map
