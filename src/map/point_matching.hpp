#pragma once

#include <array>
#include <span>

#include "core/pose_belief.hpp"
#include "map/match_kernels.hpp"
#include "map/octree.hpp"

// A tree, a pole or anything far away leaves too few points in a voxel for a plane. In a young or
// sparse map such voxels may be all that fixes the position, so their points are matched directly.

namespace rvoxel::map {

/// A point of a batch in a root voxel, which has no points if it does not exist.
struct Spot {
  const Octree* voxel;
  Float4 local;  ///< From the voxel's centre.
};

/// A point that has found no plane, in its own voxel and in the neighbouring one.
struct LoosePoint {
  std::array<Spot, 2> spots;
  std::size_t point;
};

/// Matches each point to the nearest stored one in those of its two voxels that are sparse.
void match_points(std::span<const LoosePoint> points, const PlacedBatch& batch, float voxel_size_m,
                  PointMatches& matches);

/// The noise of point matches that goes with that of plane matches.
PointNoise point_noise(const ResidualNoise& noise, float voxel_size_m);

/// Σ w JᵀJ
Matrix6d information_of(const PointResidualSums& sums);

}  // namespace rvoxel::map
