#pragma once

#include <Eigen/Geometry>
#include <optional>
#include <string>

#include "support/georeference.hpp"

// Places on the WGS 84 ellipsoid, through GeographicLib. A place is a latitude and a longitude in
// degrees, and a height above the ellipsoid in metres. "Earth" is the Earth-centred frame (ECEF),
// and "local" is the frame whose axes point east, north and up at a place.

namespace rvoxel::wgs84 {

inline bool is_place(double latitude_deg, double longitude_deg) {
  return std::abs(latitude_deg) <= 90 && std::abs(longitude_deg) <= 360;
}

/// A receiver without a fix reports NaN, or zero for both angles.
inline bool is_fix(const Eigen::Vector3d& place) {
  return place.allFinite() && !place.head<2>().isZero(0);
}

inline Eigen::Vector3d place_of(const GeoOrigin& origin) {
  return {origin.latitude_deg, origin.longitude_deg, origin.height_m};
}

Eigen::Isometry3d T_earth_local(const Eigen::Vector3d& place);

/// Of an Earth-centred position.
Eigen::Vector3d place_at(const Eigen::Vector3d& position_m);

/// For an Earth-centred position near the surface, the transform into the local frame there.
/// Nothing for any other position.
std::optional<Eigen::Isometry3d> T_local_earth(const Eigen::Vector3d& position_m);

/// Mercator's projection of a sphere as wide as the equator, true to scale at one latitude. KITTI
/// defines its poses by it. The height stays as it is.
Eigen::Vector3d spherical_mercator_m(const Eigen::Vector3d& place, double true_latitude_deg);

/// A zone of the Universal Transverse Mercator projection.
class UtmZone {
 public:
  explicit UtmZone(const Eigen::Vector3d& place);

  /// Easting, northing and the height as it is, also for a place beyond the zone's edge.
  Eigen::Vector3d project_m(const Eigen::Vector3d& place) const;

  std::string name() const;  ///< Such as "WGS 84 / UTM zone 32N".
  int epsg_code() const;
  std::string wkt() const;  ///< In version 1 of OGC's well-known text, which LAS 1.4 asks for.

 private:
  int central_meridian_deg() const { return 6 * number_ - 183; }
  int false_northing_m() const { return is_north_ ? 0 : 10'000'000; }

  int number_;
  bool is_north_;
};

}  // namespace rvoxel::wgs84
