#include "support/earth.hpp"

#include <fmt/format.h>

#include <GeographicLib/Ellipsoid.hpp>
#include <GeographicLib/Geocentric.hpp>
#include <GeographicLib/TransverseMercator.hpp>
#include <GeographicLib/UTMUPS.hpp>
#include <vector>

namespace rvoxel::wgs84 {
namespace {

constexpr int kFalseEastingM = 500'000;

}  // namespace

Eigen::Isometry3d T_earth_local(const Eigen::Vector3d& place) {
  std::vector<double> axes(9);
  Eigen::Vector3d p_m;
  GeographicLib::Geocentric::WGS84().Forward(place[0], place[1], place[2], p_m[0], p_m[1], p_m[2],
                                             axes);
  Eigen::Isometry3d frame(Eigen::Matrix3d(axes.data()).transpose());
  frame.translation() = p_m;
  return frame;
}

Eigen::Vector3d place_at(const Eigen::Vector3d& position_m) {
  Eigen::Vector3d place;
  GeographicLib::Geocentric::WGS84().Reverse(position_m[0], position_m[1], position_m[2], place[0],
                                             place[1], place[2]);
  return place;
}

std::optional<Eigen::Isometry3d> T_local_earth(const Eigen::Vector3d& position_m) {
  constexpr double kHighestM = 20'000;
  const Eigen::Vector3d place = place_at(position_m);
  if (!(std::abs(place[2]) <= kHighestM)) return std::nullopt;
  return T_earth_local(place).inverse();
}

Eigen::Vector3d spherical_mercator_m(const Eigen::Vector3d& place, double true_latitude_deg) {
  static const GeographicLib::Ellipsoid kSphere(GeographicLib::Constants::WGS84_a(), 0);
  const double m_per_deg = kSphere.CircleRadius(true_latitude_deg) * GeographicLib::Math::degree();
  return {m_per_deg * place[1], m_per_deg * kSphere.IsometricLatitude(place[0]), place[2]};
}

UtmZone::UtmZone(const Eigen::Vector3d& place)
    : number_(GeographicLib::UTMUPS::StandardZone(place[0], place[1], GeographicLib::UTMUPS::UTM)),
      is_north_(place[0] >= 0) {}

Eigen::Vector3d UtmZone::project_m(const Eigen::Vector3d& place) const {
  Eigen::Vector3d p_m = place;
  GeographicLib::TransverseMercator::UTM().Forward(central_meridian_deg(), place[0], place[1],
                                                   p_m[0], p_m[1]);
  return p_m + Eigen::Vector3d(kFalseEastingM, false_northing_m(), 0);
}

std::string UtmZone::name() const {
  return fmt::format("WGS 84 / UTM zone {}{}", number_, is_north_ ? 'N' : 'S');
}

int UtmZone::epsg_code() const {
  return GeographicLib::UTMUPS::EncodeEPSG(number_, is_north_);
}

std::string UtmZone::wkt() const {
  return fmt::format(
      R"(PROJCS["{}",GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563,)"
      R"(AUTHORITY["EPSG","7030"]],AUTHORITY["EPSG","6326"]],PRIMEM["Greenwich",0],)"
      R"(UNIT["degree",0.0174532925199433],AUTHORITY["EPSG","4326"]],)"
      R"(PROJECTION["Transverse_Mercator"],PARAMETER["latitude_of_origin",0],)"
      R"(PARAMETER["central_meridian",{}],PARAMETER["scale_factor",0.9996],)"
      R"(PARAMETER["false_easting",{}],PARAMETER["false_northing",{}],UNIT["metre",1],)"
      R"(AXIS["Easting",EAST],AXIS["Northing",NORTH],AUTHORITY["EPSG","{}"]])",
      name(), central_meridian_deg(), kFalseEastingM, false_northing_m(), epsg_code());
}

}  // namespace rvoxel::wgs84
