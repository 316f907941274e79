#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "core/cell_hash.hpp"
#include "core/cloud.hpp"
#include "map/memory.hpp"

// The SIMD kernels that begin and end matching; those of pick_kernels.hpp come between. A scan
// passes through them in batches that stay in the cache.

namespace rvoxel::map {

inline constexpr std::size_t kBatchSize = 256;

/// A pose, split so that floats suffice anywhere in the world.
struct Placement {
  std::array<float, 9> rotation = {};  ///< By columns.
  std::array<std::int32_t, 3> sensor_cell = {};
  std::array<float, 3> sensor_offset_m = {};  ///< From that cell's lowest corner.
  float voxel_size_m = 0;
};

struct PlacedBatch {
  std::array<Float4, kBatchSize> ray;  ///< From the sensor along the world's axes, and 1 / |ray|².
  std::array<Float4, kBatchSize> local;  ///< From the centre of the root voxel.
  std::array<CellKey, kBatchSize> keys;
  std::size_t size;
};

/// Places up to `kBatchSize` points of a scan, from `first` on.
void place_points(const Cloud& scan, std::size_t first, const Placement& placement,
                  PlacedBatch& batch);

/// Each point against its plane. All is zero without a match.
struct MatchBatch {
  std::array<std::array<float, kBatchSize>, 3> normal;
  std::array<float, kBatchSize> distance_m;
  std::array<float, kBatchSize> plane_variance_m2;
};

/// A residual's variance is the plane's share plus the sensor's noise plus `slack_m2`. Its weight
/// is 1 / (variance + robustness · d²), which is Cauchy's for a positive robustness.
struct ResidualNoise {
  float range_variance_m2 = 0;
  float bearing_variance_rad2 = 0;
  float slack_m2 = 0;
  float robustness = 0;
  float close_m2 = 0;  ///< A match is close where d² is below this plus nine bearing variances.
  float min_sine_squared = 0;  ///< Of the angle between ray and plane; flatter matches are ignored.
};

/// Sums over a batch's matches, with J = (ray × n, n). Symmetric matrices are upper triangles by
/// rows.
struct ResidualSums {
  std::array<float, 21> information;  ///< Σ w J Jᵀ
  std::array<float, 6> gradient;      ///< Σ w J d
  std::array<float, 6> normals;       ///< Σ n nᵀ over the close matches
  float squared_distances_m2;
};

/// The way from the pose at which a batch was placed: a turn about the world's axes, and a shift.
using PoseStep = std::array<float, 6>;

ResidualSums sum_residuals(const PlacedBatch& batch, const MatchBatch& matches,
                           const PoseStep& step, const ResidualNoise& noise);

/// Points of a batch that are matched to stored points. The entries up to the end of the last
/// vector must be finite.
struct PointMatches {
  std::array<Float4, kBatchSize> ray;
  std::array<Float4, kBatchSize> offset_m;  ///< From the stored point to the scan's.
  std::size_t size;
};

/// A point match's variance is `variance_m2` plus the bearing's share, and its weight is Cauchy's.
struct PointNoise {
  float variance_m2 = 0;
  float bearing_variance_rad2 = 0;
  float gate_sigmas = 0;
  float inlier_sigma_m = 0;
};

/// Sums over the point-to-point residuals e within the gate, with J = (−[ray]ₓ, I).
struct PointResidualSums {
  float weight;                   ///< Σ w
  std::array<float, 3> rays;      ///< Σ w ray
  std::array<float, 6> spread;    ///< Σ w ray rayᵀ
  std::array<float, 6> gradient;  ///< Σ w Jᵀe
  float inliers;                  ///< Σ exp(−e² / 2σ²), with the inliers' σ
};

PointResidualSums sum_point_residuals(const PointMatches& matches, const PoseStep& step,
                                      const PointNoise& noise);

}  // namespace rvoxel::map
