#include "map/matching.hpp"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "map/point_matching.hpp"
#include "map/voxel_map.hpp"

namespace rvoxel::map {
namespace {

struct BatchResult {
  ResidualSums sums;
  PointResidualSums point_sums;
  std::size_t matches;
  std::size_t covered;
};

// Where a point of a batch lies: in which root voxel, if that exists, and how far from its centre.
struct Spot {
  const Octree* voxel;
  Eigen::Vector3f local;
};

Eigen::Vector3f vector_at(const BatchOf<3>& arrays, std::size_t i) {
  return {arrays[0][i], arrays[1][i], arrays[2][i]};
}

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
  std::array<const Octree*, kBatchSize> voxels;
  const auto propose = [&](std::size_t i) {
    voxels[i] = map.octree_at(batch.keys[i]);
    const PlaneTable* planes = voxels[i] != nullptr ? &voxels[i]->planes().table() : nullptr;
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
  std::array<Spot, kBatchSize> own;
  for (const std::size_t i : std::span(unmatched).first(left)) {
    own[i] = {voxels[i], vector_at(batch.local, i)};
    step_to_neighbour(batch, i, placement.voxel_size_m);
    propose(i);
  }
  pick();

  PointResidualSums point_sums;
  const PointCode coder(placement.voxel_size_m);
  for (const std::size_t i : std::span(unmatched).first(rule.point_matches ? left : 0)) {
    if (matches.matched[i]) continue;
    NearestPoint nearest;
    nearest.search(own[i].voxel, own[i].local, coder);
    nearest.search(voxels[i], vector_at(batch.local, i), coder);
    point_sums.add(vector_at(batch.ray, i), nearest, rule.residual_noise, placement.voxel_size_m);
  }

  return {
      sum_residuals(batch, matches, rule.residual_noise), point_sums,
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
  for (const auto& [sums, point_sums, matches, covered] : batches) {
    add_upper_triangle(sums.information.data(), total.information);
    add_upper_triangle(sums.normals.data(), total.normals);
    total.gradient += Eigen::Matrix<float, 6, 1>::Map(sums.gradient.data()).cast<double>();
    total.information += point_sums.information.cast<double>();
    total.gradient += point_sums.gradient.cast<double>();
    // A point fixes all three directions, but more loosely than a plane fixes its one.
    total.normals.diagonal().array() += point_sums.inliers * 2.0 / 3;
    total.squared_distances_m2 += sums.squared_distances_m2;
    total.matches += matches;
    total.covered += covered;
  }
  return total;
}

}  // namespace rvoxel::map
