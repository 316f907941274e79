#include "core/so3.hpp"

#include <Eigen/Geometry>
#include <cmath>

namespace rvoxel::so3 {
namespace {

// Below this angle the series' first terms are exact in double.
constexpr double kSmallAngleRad = 1e-5;

}  // namespace

Eigen::Matrix3d hat(const Eigen::Vector3d& v) {
  Eigen::Matrix3d m;
  m << 0, -v.z(), v.y(), v.z(), 0, -v.x(), -v.y(), v.x(), 0;
  return m;
}

Eigen::Matrix3d exp(const Eigen::Vector3d& v) {
  const double angle = v.norm();
  if (angle >= kSmallAngleRad) return Eigen::AngleAxisd(angle, v / angle).toRotationMatrix();
  const Eigen::Matrix3d k = hat(v);
  return Eigen::Matrix3d::Identity() + k + 0.5 * k * k;
}

Eigen::Vector3d log(const Eigen::Matrix3d& rotation) {
  const Eigen::AngleAxisd turn(rotation);
  return turn.angle() * turn.axis();
}

Eigen::Matrix3d right_jacobian(const Eigen::Vector3d& v) {
  const double angle = v.norm();
  const bool small = angle < kSmallAngleRad;
  const double a = small ? 0.5 : (1 - std::cos(angle)) / (angle * angle);
  const double b = small ? 1.0 / 6 : (angle - std::sin(angle)) / (angle * angle * angle);
  const Eigen::Matrix3d k = hat(v);
  return Eigen::Matrix3d::Identity() - a * k + b * k * k;
}

Eigen::Matrix3d normalized(const Eigen::Matrix3d& rotation) {
  return Eigen::Quaterniond(rotation).normalized().toRotationMatrix();
}

}  // namespace rvoxel::so3
