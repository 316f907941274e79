#include "report/run_page/level.hpp"

#include <cmath>
#include <vector>

#include "core/so3.hpp"
#include "core/time.hpp"

namespace rvoxel::report {
namespace {

struct Facet {
  Eigen::Vector3d normal;
  double area_m2 = 0;
};

/// The sum of the normals within `cone_deg` of `axis`, each as long as its area.
Eigen::Vector3d sum_around(const std::vector<Facet>& facets, const Eigen::Vector3d& axis,
                           double cone_deg) {
  const double least_cosine = std::cos(cone_deg * kRadPerDeg);
  Eigen::Vector3d sum = Eigen::Vector3d::Zero();
  for (const Facet& facet : facets) {
    if (facet.normal.dot(axis) > least_cosine) sum += facet.area_m2 * facet.normal;
  }
  return sum;
}

}  // namespace

void FeltUp::add(const ScanResult& result, std::span<const ImuSample> samples,
                 const Pose& T_imu_lidar) {
  constexpr std::size_t kSettlingScans = 5;  // The first scans have not told the velocity yet.
  if (++scans_ > kSettlingScans && !samples.empty() && result.tracking != Tracking::kLost) {
    Eigen::Vector3d force_m_s2 = Eigen::Vector3d::Zero();
    for (const ImuSample& sample : samples) force_m_s2 += sample.acceleration_m_s2;
    force_m_s2 /= static_cast<double>(samples.size());
    const double step_s = to_seconds(result.time_ns - previous_ns_);
    sum_m_s_ +=
        result.T_world_lidar.linear() * (T_imu_lidar.linear().transpose() * force_m_s2) * step_s -
        (result.velocity_world_m_s - previous_velocity_m_s_);
    duration_s_ += step_s;
  }
  previous_ns_ = result.time_ns;
  previous_velocity_m_s_ = result.velocity_world_m_s;
}

std::optional<Eigen::Vector3d> FeltUp::direction() const {
  constexpr double kGravityMS2 = 9.81;
  const bool is_gravity = std::abs(sum_m_s_.norm() / duration_s_ - kGravityMS2) < 1;
  if (duration_s_ < 1 || !is_gravity) return std::nullopt;
  return sum_m_s_.normalized();
}

std::optional<Eigen::Vector3d> ground_normal(std::span<const MapPlane> planes,
                                             const std::deque<ScanRecord>& scans) {
  Eigen::Vector3d up = Eigen::Vector3d::Zero();
  for (const ScanRecord& scan : scans) up += scan.result.T_world_lidar.linear().col(2);
  up.normalize();

  std::vector<Facet> facets;
  for (const MapPlane& plane : planes) {
    const double cosine = plane.axes.col(0).dot(up);
    if (!(std::abs(cosine) > std::cos(45 * kRadPerDeg))) continue;
    facets.push_back(
        {std::copysign(1.0, cosine) * plane.axes.col(0), plane.sigmas_m[1] * plane.sigmas_m[2]});
  }
  // Each narrower cone sheds more roofs and slopes.
  for (const double cone_deg : {45, 30, 20, 10, 5}) {
    const Eigen::Vector3d sum = sum_around(facets, up, cone_deg);
    if (sum.isZero()) return std::nullopt;
    up = sum.normalized();
  }
  return up;
}

}  // namespace rvoxel::report
