#include "map/plane.hpp"

#include <Eigen/Geometry>
#include <cmath>

namespace rvoxel::map {
namespace {

// Newton's method on the characteristic polynomial. From zero it rises straight to the smallest
// root, in two or three steps for anything like a plane.
double smallest_eigenvalue(const Eigen::Matrix3d& a) {
  const double trace = a.trace();
  const double minors = a(0, 0) * (a(1, 1) + a(2, 2)) + a(1, 1) * a(2, 2) - a(0, 1) * a(0, 1) -
                        a(0, 2) * a(0, 2) - a(1, 2) * a(1, 2);
  const double determinant = a.determinant();
  double root = 0;
  for (int i = 0; i < 40; ++i) {
    const double value = determinant - root * (minors - root * (trace - root));
    const double slope = minors - root * (2 * trace - 3 * root);
    if (value <= 1e-7 * slope * root || slope <= 1e-14 * trace * trace) break;
    root += value / slope;
  }
  return root;
}

// A unit vector that the singular matrix `m` takes to zero.
Eigen::Vector3d null_direction(const Eigen::Matrix3d& m) {
  Eigen::Matrix3d crosses;
  crosses << m.col(1).cross(m.col(2)), m.col(2).cross(m.col(0)), m.col(0).cross(m.col(1));
  Eigen::Index best = 0;
  if (crosses.diagonal().maxCoeff(&best) > 1e-12 * m.trace() * m.trace()) {
    return crosses.col(best).normalized();
  }
  // The points lie on a line or on one spot, and any direction across it will do.
  return m.diagonal().maxCoeff(&best) > 1e-20 ? m.col(best).unitOrthogonal()
                                              : Eigen::Vector3d::UnitZ();
}

}  // namespace

void PointSums::add(std::span<const VoxelPoint> points) {
  Eigen::Array2d x_y = Eigen::Array2d::Zero();
  Eigen::Array2d xx_yy = Eigen::Array2d::Zero();
  Eigen::Array2d xz_yz = Eigen::Array2d::Zero();
  double z = 0;
  double xy = 0;
  double zz = 0;
  for (const VoxelPoint& point : points) {
    const Eigen::Array2d flat(point.x, point.y);
    const double height = point.z;
    x_y += flat;
    xx_yy += flat * flat;
    xz_yz += flat * height;
    z += height;
    xy += flat.x() * flat.y();
    zz += height * height;
  }
  sums_ += Eigen::Matrix<double, 10, 1>(static_cast<double>(points.size()), x_y.x(), x_y.y(), z,
                                        xx_yy.x(), xy, xz_yz.x(), xx_yy.y(), xz_yz.y(), zz);
}

Eigen::Matrix3d PointSums::covariance() const {
  Eigen::Matrix3d s;
  s << sums_[4], sums_[5], sums_[6], sums_[5], sums_[7], sums_[8], sums_[6], sums_[8], sums_[9];
  const double share = 1 / sums_[0];
  const Eigen::Vector3d q = sums_.segment<3>(1) * share;
  return s * share - q * q.transpose();
}

PlaneFit fit_plane(const PointSums& sums) {
  const Eigen::Matrix3d a = sums.covariance();
  const double smallest = smallest_eigenvalue(a);
  const Eigen::Vector3d n = null_direction(a - smallest * Eigen::Matrix3d::Identity());

  // What is left is a 2×2 problem in any basis (e, f) of the plane.
  const Eigen::Vector3d e = n.unitOrthogonal();
  const Eigen::Vector3d f = n.cross(e);
  const Eigen::Vector3d ae = a * e;
  const double mean = (a.trace() - smallest) / 2;
  const double skew = e.dot(ae) - mean;
  const double mixed = f.dot(ae);
  const double spread = std::sqrt(skew * skew + mixed * mixed);
  Eigen::Vector3d longest = e;
  if (spread > 1e-20) {
    longest = skew > 0 ? (spread + skew) * e + mixed * f : mixed * e + (spread - skew) * f;
    longest.normalize();
  }

  PlaneFit fit;
  fit.centre = sums.mean();
  fit.axes << n, longest.cross(n), longest;
  fit.variances << smallest, std::max(mean - spread, smallest), std::max(mean + spread, smallest);
  return fit;
}

}  // namespace rvoxel::map
