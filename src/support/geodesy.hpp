#pragma once

#include <Eigen/Geometry>
#include <cmath>
#include <numbers>
#include <optional>

// Places on the WGS 84 ellipsoid. "Earth" is its Earth-centred frame (ECEF), and "local" is the
// frame whose axes point east, north and up at a place.

namespace rvoxel::wgs84 {

inline constexpr double kEquatorM = 6'378'137;
inline constexpr double kPoleM = 6'356'752.314245;

inline bool is_place(double latitude_deg, double longitude_deg) {
  return std::abs(latitude_deg) <= 90 && std::abs(longitude_deg) <= 360;
}

/// A receiver without a fix reports NaN, or zero for both angles.
inline bool is_fix(const Eigen::Vector3d& latitude_longitude_height) {
  return latitude_longitude_height.allFinite() && !latitude_longitude_height.head<2>().isZero(0);
}

/// The local frame's axes in the Earth's frame, as columns.
inline Eigen::Matrix3d local_axes(const Eigen::Vector3d& up) {
  const double longitude = std::atan2(up.y(), up.x());
  const Eigen::Vector3d east(-std::sin(longitude), std::cos(longitude), 0);
  Eigen::Matrix3d axes;
  axes << east, up.cross(east), up;
  return axes;
}

/// The local frame at a latitude and a longitude in degrees, and a height in metres.
inline Eigen::Isometry3d T_earth_local(const Eigen::Vector3d& latitude_longitude_height) {
  const Eigen::Vector3d radians = latitude_longitude_height * (std::numbers::pi / 180);
  const Eigen::Vector3d up(std::cos(radians[0]) * std::cos(radians[1]),
                           std::cos(radians[0]) * std::sin(radians[1]), std::sin(radians[0]));
  const Eigen::Vector3d radii_m(kEquatorM, kEquatorM, kPoleM);
  const Eigen::Vector3d on_unit_sphere = radii_m.cwiseProduct(up).normalized();
  Eigen::Isometry3d frame(local_axes(up));
  frame.translation() = radii_m.cwiseProduct(on_unit_sphere) + latitude_longitude_height[2] * up;
  return frame;
}

/// For an Earth-centred position near the surface, the transform into the local frame there.
/// Nothing for any other position.
inline std::optional<Eigen::Isometry3d> T_local_earth(const Eigen::Vector3d& position_m) {
  constexpr double kHighestM = 20'000;
  const Eigen::Vector3d radii_m(kEquatorM, kEquatorM, kPoleM);
  const Eigen::Vector3d on_unit_sphere = position_m.cwiseQuotient(radii_m);
  if (std::abs(on_unit_sphere.norm() - 1) * kEquatorM > kHighestM) return std::nullopt;
  Eigen::Isometry3d frame(local_axes(on_unit_sphere.cwiseQuotient(radii_m).normalized()));
  frame.translation() = position_m;
  return frame.inverse();
}

}  // namespace rvoxel::wgs84
