#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <span>

#include "map/match_kernels.hpp"
#include "map/plane_table.hpp"
#include "map/point_store.hpp"
#include "map/viewpoint.hpp"

// The SIMD kernels that choose what each point of a batch is matched to.

namespace rvoxel::map {

/// The best choice for each point so far. A positive float sorts like its bits, so a score's lowest
/// bits can carry the number of the plane or stored point that has it.
class Picks {
 public:
  static constexpr std::int32_t kNumberBits = PlaneTable::kMaxPlanes - 1;
  static constexpr std::int32_t kNone = std::numeric_limits<std::int32_t>::max() & ~kNumberBits;

  Picks() { tagged_scores_.fill(kNone); }

  void offer(std::size_t point, std::int32_t tagged_score) {
    tagged_scores_[point] = std::min(tagged_scores_[point], tagged_score);
  }
  bool has(std::size_t point) const { return tagged_scores_[point] != kNone; }
  /// Zero if the point has no pick.
  std::size_t number(std::size_t point) const {
    return static_cast<std::size_t>(tagged_scores_[point] & kNumberBits);
  }

  /// Lists those of the first `count` points for which `has` is `wanted`.
  std::span<const std::uint16_t> points_with(bool wanted, std::size_t count) {
    std::size_t found = 0;
    for (std::size_t point = 0; point < count; ++point) {
      listed_[found] = static_cast<std::uint16_t>(point);
      found += has(point) == wanted ? 1 : 0;
    }
    return {listed_.data(), found};
  }

 private:
  std::array<std::int32_t, kBatchSize> tagged_scores_;
  std::array<std::uint16_t, kBatchSize> listed_;
};

/// A point of the batch, and the planes that it is to be tried against. There must be some.
struct PlaneCandidate {
  const PlaneTable* planes;
  std::size_t point;
};

/// Which planes a point may be matched to.
struct Gate {
  RayNoise noise;
  float sigmas = 3;
  bool is_one_sided = false;  ///< Only those that it sees from the side that they were seen from.
};

/// Picks for each candidate's point the most probable plane (eq. 12) of those within the gate
/// along the normal and 3 √λ_max in the plane.
void pick_planes(std::span<const PlaneCandidate> candidates, const PlacedBatch& batch,
                 const Gate& gate, Picks& picks);

/// A row of a `PlaneTable` for each point of a batch.
using PlaneRows = std::array<const float*, kBatchSize>;

/// The row of a point that has no plane.
inline constexpr std::array<float, PlaneTable::kRowFields> kNoPlaneRow = {};

/// Holds each point against its plane. All of `rows` must be set.
void measure_matches(const PlacedBatch& batch, const PlaneRows& rows, MatchBatch& matches);

/// A point of the batch, and the stored points that it is to be compared with. There must be some.
struct PointCandidate {
  Float4 local;  ///< From the centre of the stored points' voxel.
  const PointStore* stored;
  std::uint32_t point;
  std::uint32_t first_number;  ///< What the first stored point is called in a pick.
};

/// Picks the nearest stored point for each candidate's point. Overwrites `candidates`.
void pick_points(std::span<PointCandidate> candidates, const PointCode& coder, Picks& picks);

}  // namespace rvoxel::map
