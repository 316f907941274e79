#pragma once

#include <array>
#include <cstdint>
#include <rvoxel/core/types.hpp>
#include <span>
#include <vector>

namespace rvoxel::report {

/// Some points of one scan, in 7 bytes each. They are in the LiDAR's frame, so the page can draw
/// them at whatever pose the scan has in the end.
struct ScanPoints {
  /// With 16 bits, this reaches 131 m.
  static constexpr float kStepM = 0.004F;

  std::size_t scan = 0;  ///< The scan's index in the run.
  std::vector<std::array<std::int16_t, 3>> positions;
  /// On a logarithmic scale, as sensors' intensities end at 1, at 255 or at 65,535.
  std::vector<std::uint8_t> intensities;

  std::size_t size() const { return positions.size(); }
  void resize(std::size_t size);
};

/// Leaves out the points that are out of reach, or not finite.
ScanPoints pack(std::size_t scan, const Pose& T_world_lidar, std::span<const Point> points_world);

}  // namespace rvoxel::report
