#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "map/voxel_point.hpp"

namespace rvoxel::map {

/// The covariance of a point in the world frame (eq. 1) as a function of its ray r:
///
///     C = Σ_t + [r]ₓ (Σ_R + σ_bearing² I) [r]ₓᵀ + σ_range² r rᵀ / |r|²
///
/// Symmetric matrices are rows of xx, xy, xz, yy, yz, zz, padded for SIMD.
struct RayNoise {
  using Row = std::array<float, 8>;

  Row constant = {};                  ///< Σ_t
  Row turn = {};                      ///< Σ_R + σ_bearing² I
  std::array<Row, 6> quadratic = {};  ///< The second term, as the factor of each entry of r rᵀ.
  float range_variance_m2 = 0;
};

/// Where a scan was taken from, and how noisy its points are.
struct Viewpoint {
  std::array<double, 3> origin_m = {};
  RayNoise noise;
};

/// The viewpoints of the scans that still have points in the map, by scan number.
class Viewpoints {
 public:
  std::uint32_t add(const Viewpoint& viewpoint) {
    list_.push_back(viewpoint);
    return (first_ + static_cast<std::uint32_t>(list_.size()) - 1) & kScanMask;
  }

  const Viewpoint& operator[](std::uint32_t scan) const { return list_[index_of(scan)]; }

  /// How many held scans are older than `scan`.
  std::size_t index_of(std::uint32_t scan) const { return (scan - first_) & kScanMask; }

  void forget_oldest(std::size_t count) {
    list_.erase(list_.begin(), list_.begin() + static_cast<std::ptrdiff_t>(count));
    first_ += static_cast<std::uint32_t>(count);
  }

  std::size_t size() const { return list_.size(); }
  std::size_t bytes() const { return list_.capacity() * sizeof(Viewpoint); }

 private:
  std::vector<Viewpoint> list_;
  std::uint32_t first_ = 0;
};

}  // namespace rvoxel::map
