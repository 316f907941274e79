#pragma once

#include <cstdint>

namespace rvoxel::map {

/// A point in metres from the centre of its root voxel, which keeps floats exact however far the
/// voxel is from the origin. The scan's number leads to the point's covariance.
struct alignas(16) VoxelPoint {
  float x;
  float y;
  float z;
  std::uint32_t scan;
};

/// Scan numbers wrap at 22 bits, 116 hours at 10 Hz.
inline constexpr std::uint32_t kScanMask = (1U << 22) - 1;

}  // namespace rvoxel::map
