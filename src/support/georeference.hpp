#pragma once

namespace rvoxel {

/// The point of WGS 84 from which a frame counts east, north and up.
struct GeoOrigin {
  double latitude_deg = 0;
  double longitude_deg = 0;
  double height_m = 0;  ///< Above the ellipsoid.
  /// False if the fixes had no altitude. Heights then only count from the first scan.
  bool has_height = true;
};

}  // namespace rvoxel
