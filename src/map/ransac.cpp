#include "map/ransac.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "map/fit_kernels.hpp"

namespace rvoxel::map {

std::size_t ransac(std::span<VoxelPoint> points, int iterations, double distance_m,
                   SplitMix& random) {
  const auto limit = static_cast<float>(distance_m);
  std::array<float, 4> best = {};
  std::int32_t most = 0;
  for (auto left = static_cast<std::size_t>(iterations); left > 0;) {
    std::array<std::uint64_t, kHypothesisBatch> bits;
    for (std::uint64_t& word : bits) word = random();
    SampleBatch samples;
    draw_samples(std::bit_cast<std::array<std::uint16_t, 4 * kHypothesisBatch>>(bits),
                 points.size(), samples);
    HypothesisBatch batch;
    score_hypotheses(points, samples, limit, batch);

    const std::size_t tried = std::min(left, kHypothesisBatch);
    left -= tried;
    std::size_t top = 0;
    for (std::size_t i = 1; i < tried; ++i) top = batch.inliers[i] > batch.inliers[top] ? i : top;
    if (batch.inliers[top] <= most) continue;
    most = batch.inliers[top];
    best = {batch.nx[top], batch.ny[top], batch.nz[top], batch.offset[top]};
    if (static_cast<std::size_t>(most) == points.size()) return points.size();
  }
  if (most == 0) return 0;
  return move_to_front(points, [&](const VoxelPoint& p) {
    return std::abs(best[0] * p.x + best[1] * p.y + best[2] * p.z - best[3]) < limit;
  });
}

}  // namespace rvoxel::map
