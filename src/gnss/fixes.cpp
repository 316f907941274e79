#include "gnss/fixes.hpp"

#include <algorithm>

#include "support/earth.hpp"

namespace rvoxel::gnss {

double quantile(std::vector<double> values, double share) {
  if (values.empty()) return 0;
  const auto place = static_cast<std::size_t>(share * static_cast<double>(values.size()));
  const auto nth = values.begin() + static_cast<std::ptrdiff_t>(std::min(place, values.size() - 1));
  std::ranges::nth_element(values, nth);
  return *nth;
}

Eigen::Vector3d position_near_start(std::span<const Fix> fixes) {
  constexpr std::size_t kFirstFixes = 21;
  constexpr double kOutlyingFactor = 3;
  const auto with_height = std::ranges::find_if(fixes, &Fix::has_height);
  if (with_height != fixes.end()) fixes = {with_height, fixes.end()};
  fixes = fixes.first(std::min(fixes.size(), kFirstFixes));
  std::vector<double> remoteness;
  for (const Fix& fix : fixes) {
    std::vector<double> distances;
    for (const Fix& other : fixes)
      distances.push_back((other.position - fix.position).head<2>().norm());
    remoteness.push_back(quantile(distances));
  }
  const double limit = kOutlyingFactor * quantile(remoteness);
  std::size_t i = 0;
  while (remoteness[i] > limit) ++i;
  return fixes[i].position;
}

std::vector<Fix> in_local_frame(std::vector<Fix> geodetic, const GeoOrigin& origin) {
  const Pose T_local_earth = wgs84::T_earth_local(wgs84::place_of(origin)).inverse();
  for (Fix& fix : geodetic) {
    if (!fix.has_height) fix.position.z() = origin.height_m;
    fix.position = T_local_earth * wgs84::T_earth_local(fix.position).translation();
  }
  return geodetic;
}

}  // namespace rvoxel::gnss
