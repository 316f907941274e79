#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "core/cell_hash.hpp"
#include "core/cloud.hpp"
#include "map/plane_table.hpp"
#include "map/viewpoint.hpp"

// The SIMD kernels of matching. A scan passes through them in batches that stay in the cache.

namespace rvoxel::map {

inline constexpr std::size_t kBatchSize = 256;

/// `N` numbers for each point of a batch.
template <std::size_t N>
using BatchOf = std::array<std::array<float, kBatchSize>, N>;

/// A pose, split so that floats suffice anywhere in the world.
struct Placement {
  std::array<float, 9> rotation = {};  ///< By columns.
  std::array<std::int32_t, 3> sensor_cell = {};
  std::array<float, 3> sensor_offset_m = {};  ///< From that cell's lowest corner.
  float voxel_size_m = 0;
};

struct alignas(64) PlacedBatch {
  BatchOf<3> ray;    ///< From the sensor, along the world's axes.
  BatchOf<3> local;  ///< From the centre of the root voxel.
  std::array<CellKey, kBatchSize> keys;
  std::size_t size;
};

/// Places up to `kBatchSize` points of a scan, from `first` on.
void place_points(const Cloud& scan, std::size_t first, const Placement& placement,
                  PlacedBatch& batch);

/// The six entries of each point's covariance.
void point_covariances(const PlacedBatch& batch, const RayNoise& noise, BatchOf<6>& covariances);

/// A point of the batch, and the planes that it is to be tried against.
struct Candidate {
  const PlaneTable* planes;
  std::size_t point;
};

/// Each point's plane.
struct alignas(64) MatchBatch {
  BatchOf<3> normal = {};  ///< Zero without a match.
  std::array<float, kBatchSize> distance_m = {};
  std::array<float, kBatchSize> plane_variance_m2 = {};
  std::array<bool, kBatchSize> matched = {};
};

/// Gives each candidate's point the most probable plane (eq. 12) of those within `gate_sigmas`
/// along the normal and 3 √λ_max in the plane.
void pick_planes(std::span<const Candidate> candidates, const PlacedBatch& batch,
                 const BatchOf<6>& covariances, float gate_sigmas, MatchBatch& matches);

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

ResidualSums sum_residuals(const PlacedBatch& batch, const MatchBatch& matches,
                           const ResidualNoise& noise);

}  // namespace rvoxel::map
