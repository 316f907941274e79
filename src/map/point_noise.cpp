#include "map/point_noise.hpp"

#include <cmath>

namespace rvoxel::map {
namespace {

RayNoise::Row upper_triangle(const Eigen::Matrix3d& matrix) {
  const Eigen::Matrix3f m = matrix.cast<float>();
  return {m(0, 0), m(0, 1), m(0, 2), m(1, 1), m(1, 2), m(2, 2), 0, 0};
}

}  // namespace

RayNoise ray_noise(const NoiseOptions& sensor, const Matrix6d& pose_covariance) {
  // Bearing noise turns a ray just as an isotropic error of the pose's rotation does.
  const Eigen::Matrix3d turn =
      pose_covariance.topLeftCorner<3, 3>() +
      std::pow(sensor.bearing_sigma_deg * kRadPerDeg, 2) * Eigen::Matrix3d::Identity();
  RayNoise noise;
  noise.constant = upper_triangle(pose_covariance.bottomRightCorner<3, 3>());
  noise.turn = upper_triangle(turn);
  noise.range_variance_m2 = static_cast<float>(sensor.range_sigma_m * sensor.range_sigma_m);
  std::size_t entry = 0;
  for (int a = 0; a < 3; ++a) {
    for (int b = a; b < 3; ++b) {
      const Eigen::Matrix3d term = so3::hat(Eigen::Vector3d::Unit(a)) * turn *
                                   so3::hat(Eigen::Vector3d::Unit(b)).transpose();
      noise.quadratic[entry++] = upper_triangle((term + term.transpose()) * (a == b ? 0.5 : 1.0));
    }
  }
  return noise;
}

}  // namespace rvoxel::map
