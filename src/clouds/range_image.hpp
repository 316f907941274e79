#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "clouds/placed_scan.hpp"

namespace rvoxel::clouds {

/// What one scan saw in each direction. It suits any pattern of rays: its pixels are as large as
/// the rays are sparse, and each holds the shortest of the rays that enclose it.
class RangeImage {
 public:
  enum class Evidence {
    kNone,  ///< The place was hidden, or too few rays came near it.
    kOccupied,
    kFree,
  };

  explicit RangeImage(std::span<const ScanPoint> points);

  /// Of a place in the LiDAR's frame.
  Evidence evidence_at(const Eigen::Vector3f& p_m) const;

  std::size_t bytes() const { return ranges_cm_.size() * sizeof(std::uint16_t); }

 private:
  void take_shortest_around();

  /// Negative outside the image.
  int pixel_of(float azimuth_rad, float elevation_rad) const;

  float pixel_rad_ = 1;
  float lowest_rad_ = 0;
  int columns_ = 0;
  int rows_ = 0;
  std::vector<std::uint16_t> ranges_cm_;  ///< Row by row. Zero where no rays enclose the pixel.
};

}  // namespace rvoxel::clouds
