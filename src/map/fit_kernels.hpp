#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "map/viewpoint.hpp"
#include "map/voxel_point.hpp"

// The SIMD kernels of plane fitting.

namespace rvoxel::map {

/// Hypotheses are tried this many at a time, one in each lane.
inline constexpr std::size_t kHypothesisBatch = 8;

/// Four different point indices for each hypothesis of a batch.
using SampleBatch = std::array<std::array<std::int32_t, kHypothesisBatch>, 4>;

/// Planes n·p = offset, and the number of points near each.
struct HypothesisBatch {
  std::array<float, kHypothesisBatch> nx, ny, nz, offset;
  std::array<std::int32_t, kHypothesisBatch> inliers;
};

/// Turns uniform random 16-bit numbers into samples without repetition from `count` ≥ 4 points.
void draw_samples(const std::array<std::uint16_t, 4 * kHypothesisBatch>& random, std::size_t count,
                  SampleBatch& samples);

/// Fits the least-squares plane to each sample and counts the points within `distance_m` of it. A
/// sample on one line has no inliers.
void score_hypotheses(std::span<const VoxelPoint> points, const SampleBatch& samples,
                      float distance_m, HypothesisBatch& hypotheses);

/// Σ m(p)·C over a plane's points, where m is 1, x, y, z, xx, xy, xz, yy, yz, zz of the point's
/// offset from `anchor`, and C the six entries of its covariance.
struct NoiseMoments {
  std::array<float, 3> anchor = {};
  std::array<float, 6 * 10 + 2> sums = {};  ///< Six for each m, then slack.
};

void add_noise_moments(std::span<const VoxelPoint> points, const Viewpoints& viewpoints,
                       const std::array<double, 3>& voxel_centre_m, NoiseMoments& moments);

}  // namespace rvoxel::map
