#pragma once

#include <random>
#include <vector>

#include "core/cloud.hpp"
#include "core/pose_belief.hpp"

namespace rvoxel::test {

/// Seeded random numbers, vectors and poses.
class Dice {
 public:
  explicit Dice(unsigned seed = 1) : engine_(seed) {}

  double uniform(double low, double high) {
    return std::uniform_real_distribution<double>(low, high)(engine_);
  }
  double normal(double sigma) { return sigma * normal_(engine_); }

  Eigen::Vector3d vector(double sigma) {
    Eigen::Vector3d v;
    for (int i = 0; i < 3; ++i) v[i] = normal(sigma);
    return v;
  }

  Pose pose(double sigma_rad, double sigma_m) {
    Pose pose(so3::exp(vector(sigma_rad)));
    pose.translation() = vector(sigma_m);
    return pose;
  }

  /// A full covariance whose standard deviations are about these.
  Matrix6d covariance(double sigma_rad, double sigma_m) {
    Matrix6d root;
    for (int i = 0; i < 36; ++i) root(i) = normal(i % 6 < 3 ? sigma_rad : sigma_m);
    return root * root.transpose() / 6;
  }

 private:
  std::mt19937 engine_;
  std::normal_distribution<double> normal_;
};

using Points = std::vector<Eigen::Vector3d>;

/// A parallelogram from `corner` along two edges.
struct Patch {
  Eigen::Vector3d corner;
  Eigen::Vector3d u;
  Eigen::Vector3d v;

  Eigen::Vector3d normal() const { return u.cross(v).normalized(); }

  Points sample(int count, double noise_m, Dice& dice) const {
    const Eigen::Vector3d n = normal();
    Points points(static_cast<std::size_t>(count));
    for (Eigen::Vector3d& p : points) {
      const double a = dice.uniform(0, 1);
      const double b = dice.uniform(0, 1);
      const double c = dice.normal(noise_m);
      for (int i = 0; i < 3; ++i) p[i] = corner[i] + a * u[i] + b * v[i] + c * n[i];
    }
    return points;
  }
};

inline Points joined(Points a, const Points& b) {
  a.insert(a.end(), b.begin(), b.end());
  return a;
}

/// World points as a sensor at `pose` has them.
inline Cloud seen_from(const Pose& pose, const Points& points) {
  const Pose T_lidar_world = pose.inverse();
  Cloud cloud;
  for (const Eigen::Vector3d& point : points) {
    const Eigen::Vector3f p = (T_lidar_world * point).cast<float>();
    cloud.push_back(p.x(), p.y(), p.z());
  }
  return cloud;
}

inline Eigen::Vector3d point_at(const Cloud& cloud, std::size_t i) {
  return {cloud.x[i], cloud.y[i], cloud.z[i]};
}

/// A floor and walls at odd angles, some 25 m across, which fix a pose and have no symmetry.
inline std::vector<Patch> courtyard() {
  return {
      {{-11, -9, -1.6}, {25, 0, 0.3}, {0, 19, -0.2}}, {{-10, -8.3, -1.5}, {23, 1, 0}, {0, 0, 5}},
      {{13.4, -7, -1.3}, {-2, 15, 0}, {0, 0, 6}},     {{-10.6, -7, -1.6}, {1, 12, 0}, {0, 0, 4}},
      {{-8, 6.7, -1.6}, {9, 3, 0}, {0, 0, 5}},        {{3.5, 5.2, -1.5}, {5, -2, 0}, {0, 1, 3}}};
}

inline Points sample(const std::vector<Patch>& place, int per_patch, double noise_m, Dice& dice) {
  Points points;
  for (const Patch& patch : place) points = joined(points, patch.sample(per_patch, noise_m, dice));
  return points;
}

}  // namespace rvoxel::test
