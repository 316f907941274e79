#include "map/matching.hpp"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "map/voxel_map.hpp"

namespace rvoxel::map {
namespace {

struct BatchResult {
  ResidualSums sums;
  std::size_t matches;
  std::size_t covered;
};

// Describes the point from the voxel beyond the face that it is nearest to.
void step_to_neighbour(PlacedBatch& batch, std::size_t i, float voxel_size_m) {
  const auto reach = [&](std::size_t axis) { return std::abs(batch.local[axis][i]); };
  std::size_t axis = reach(1) > reach(0) ? 1 : 0;
  axis += (2 - axis) * static_cast<std::size_t>(reach(2) > std::max(reach(0), reach(1)));
  float& local = batch.local[axis][i];
  const std::size_t shift = axis * kCellBits;
  const CellKey field = CellKey{kCellMask} << shift;
  const CellKey step = (1 - 2 * static_cast<CellKey>(std::signbit(local))) << shift;
  batch.keys[i] = (batch.keys[i] & ~field) | ((batch.keys[i] + step) & field);
  local -= std::copysign(voxel_size_m, local);
}

BatchResult match_batch(const VoxelMap& map, const Cloud& scan, std::size_t first,
                        const Placement& placement, const MatchRule& rule) {
  PlacedBatch batch;
  place_points(scan, first, placement, batch);
  BatchOf<6> covariances;
  point_covariances(batch, rule.gate_noise, covariances);

  MatchBatch matches;
  std::array<Candidate, kBatchSize> candidates;
  std::size_t count = 0;
  const auto propose = [&](std::size_t i) {
    const PlaneTable* planes = map.planes_at(batch.keys[i]);
    candidates[count] = {planes, i};
    count += planes != nullptr && planes->size() > 0 ? 1 : 0;
  };
  const auto pick = [&] {
    pick_planes({candidates.data(), count}, batch, covariances, rule.gate_sigmas, matches);
    count = 0;
  };
  for (std::size_t i = 0; i < batch.size; ++i) propose(i);
  const std::size_t covered = count;
  pick();

  std::array<std::size_t, kBatchSize> unmatched;
  std::size_t left = 0;
  for (std::size_t i = 0; i < batch.size; ++i) {
    unmatched[left] = i;
    left += matches.matched[i] ? 0 : 1;
  }
  for (const std::size_t i : std::span(unmatched).first(left)) {
    step_to_neighbour(batch, i, placement.voxel_size_m);
    propose(i);
  }
  pick();

  return {
      sum_residuals(batch, matches, rule.residual_noise),
      static_cast<std::size_t>(std::count(matches.matched.begin(), matches.matched.end(), true)),
      covered};
}

template <class Matrix>
void add_upper_triangle(const float* entries, Matrix& matrix) {
  for (Eigen::Index row = 0; row < matrix.rows(); ++row) {
    for (Eigen::Index column = row; column < matrix.cols(); ++column) {
      matrix(column, row) = matrix(row, column) += *entries++;
    }
  }
}

}  // namespace

Residuals match_scan(const VoxelMap& map, const Cloud& scan, const Pose& pose,
                     const MatchRule& rule) {
  const Placement placement = map.placement(pose);
  std::vector<BatchResult> batches((scan.size() + kBatchSize - 1) / kBatchSize);
  tbb::parallel_for(std::size_t{0}, batches.size(), [&](std::size_t k) {
    batches[k] = match_batch(map, scan, k * kBatchSize, placement, rule);
  });

  // Fixed batches, added in a fixed order: the same bits for any number of threads.
  Residuals total;
  total.points = scan.size();
  for (const auto& [sums, matches, covered] : batches) {
    add_upper_triangle(sums.information.data(), total.information);
    add_upper_triangle(sums.normals.data(), total.normals);
    total.gradient += Eigen::Matrix<float, 6, 1>::Map(sums.gradient.data()).cast<double>();
    total.squared_distances_m2 += sums.squared_distances_m2;
    total.matches += matches;
    total.covered += covered;
  }
  return total;
}

}  // namespace rvoxel::map
