#include "map/matching.hpp"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <span>
#include <vector>

#include "map/pick_kernels.hpp"
#include "map/point_matching.hpp"
#include "map/voxel_map.hpp"

namespace rvoxel::map {

struct MatchedBatch {
  PlacedBatch placed;
  MatchBatch planes;
  PointMatches points;
  std::size_t matches;
  std::size_t covered;
  double time_s;  ///< Its points' mean, from the scan's middle.
};

namespace {

struct BatchSums {
  ResidualSums of_planes;
  PointResidualSums of_points;
  std::size_t matches = 0;
  std::size_t covered = 0;
  double time_s = 0;
};

std::size_t batch_count(std::size_t points) {
  return (points + kBatchSize - 1) / kBatchSize;
}

// Describes the point from the voxel beyond the face that it is nearest to.
void step_to_neighbour(Float4& local, CellKey& key, float voxel_size_m) {
  const auto reach = [&](std::size_t axis) { return std::abs(local[axis]); };
  std::size_t axis = reach(1) > reach(0) ? 1 : 0;
  axis += (2 - axis) * static_cast<std::size_t>(reach(2) > std::max(reach(0), reach(1)));
  const std::size_t shift = axis * kCellBits;
  const CellKey field = CellKey{kCellMask} << shift;
  const CellKey step = (1 - 2 * static_cast<CellKey>(std::signbit(local[axis]))) << shift;
  key = (key & ~field) | ((key + step) & field);
  local[axis] -= std::copysign(voxel_size_m, local[axis]);
}

// Whether a point has a voxel, and whether it has a plane, are coin tosses. So each step lists the
// points for the next without a branch.
void match_batch(const VoxelMap& map, const MatchRule& rule, MatchedBatch& matched) {
  PlacedBatch& batch = matched.placed;
  const auto voxel_size_m = static_cast<float>(map.voxel_size_m());
  Picks picks;
  std::array<const Octree*, kBatchSize> voxels;
  // Returns how many of the points have planes to try.
  const auto pick_for = [&](std::span<const std::uint16_t> points) {
    for (const std::size_t i : points) voxels[i] = &map.octree_at(batch.keys[i]);
    std::array<PlaneCandidate, kBatchSize> candidates;
    std::size_t count = 0;
    for (const std::size_t i : points) {
      candidates[count] = {&voxels[i]->planes().table(), i};
      count += candidates[count].planes->size() > 0 ? 1 : 0;
    }
    pick_planes({candidates.data(), count}, batch,
                {rule.gate_noise, rule.gate_sigmas, rule.one_sided_planes}, picks);
    return count;
  };
  matched.covered = pick_for(picks.points_with(false, batch.size));

  const auto unmatched = picks.points_with(false, batch.size);
  std::array<Spot, kBatchSize> own;
  for (const std::size_t i : unmatched) {
    own[i] = {voxels[i], batch.local[i]};
    step_to_neighbour(batch.local[i], batch.keys[i], voxel_size_m);
  }
  pick_for(unmatched);

  std::array<LoosePoint, kBatchSize> loose;
  std::size_t loose_count = 0;
  for (const std::size_t i : unmatched) {
    loose[loose_count] = {{own[i], Spot{voxels[i], batch.local[i]}}, i};
    loose_count += picks.has(i) ? 0 : 1;
  }

  PlaneRows rows;
  rows.fill(kNoPlaneRow.data());
  for (const std::size_t i : picks.points_with(true, batch.size)) {
    rows[i] = voxels[i]->planes().table().row(picks.number(i));
  }
  measure_matches(batch, rows, matched.planes);
  matched.matches = batch.size - loose_count;
  match_points({loose.data(), rule.point_matches ? loose_count : 0}, batch, voxel_size_m,
               matched.points);
}

// The times may be those of a longer scan, of which the points are an even sample.
double mean_time_s(const Skew& skew, std::size_t batch, std::size_t points) {
  if (skew.times_s.empty()) return 0;
  const auto place = [&](std::size_t k) {
    return &skew.times_s.front() + std::min(k * kBatchSize, points) * skew.times_s.size() / points;
  };
  const auto times_s = Eigen::ArrayXf::Map(place(batch), place(batch + 1) - place(batch));
  return times_s.mean() - skew.middle_s;
}

// The step and the rates are along the grid's axes.
BatchSums sum_batch(const MatchedBatch& batch, const Vector6d& way, const Vector6d& rates,
                    const ResidualNoise& noise, float voxel_size_m) {
  PoseStep step;
  Eigen::Matrix<float, 6, 1>::Map(step.data()) = (way + batch.time_s * rates).cast<float>();
  return {sum_residuals(batch.placed, batch.planes, step, noise),
          sum_point_residuals(batch.points, step, point_noise(noise, voxel_size_m)), batch.matches,
          batch.covered, batch.time_s};
}

template <class Matrix>
void add_upper_triangle(const float* entries, Matrix& matrix) {
  for (Eigen::Index row = 0; row < matrix.rows(); ++row) {
    for (Eigen::Index column = row; column < matrix.cols(); ++column) {
      matrix(column, row) = matrix(row, column) += *entries++;
    }
  }
}

// Fixed batches, added in a fixed order: the same bits for any number of threads.
Residuals sum_batches(std::size_t points, const std::function<BatchSums(std::size_t)>& sum_of) {
  std::vector<BatchSums> batches(batch_count(points));
  tbb::parallel_for(std::size_t{0}, batches.size(), [&](std::size_t k) { batches[k] = sum_of(k); });
  Residuals total;
  total.points = points;
  for (const auto& [of_planes, of_points, matches, covered, time_s] : batches) {
    Matrix6d information = information_of(of_points);
    add_upper_triangle(of_planes.information.data(), information);
    const Vector6d gradient = (Eigen::Matrix<float, 6, 1>::Map(of_planes.gradient.data()) +
                               Eigen::Matrix<float, 6, 1>::Map(of_points.gradient.data()))
                                  .cast<double>();
    total.information += information;
    total.gradient += gradient;
    total.timed_information += time_s * information;
    total.twice_timed_information += time_s * time_s * information;
    total.timed_gradient += time_s * gradient;
    add_upper_triangle(of_planes.normals.data(), total.normals);
    // A point fixes all three directions, but more loosely than a plane fixes its one.
    total.normals.diagonal().array() += of_points.inliers * 2.0 / 3;
    total.squared_distances_m2 += of_planes.squared_distances_m2;
    total.matches += matches;
    total.covered += covered;
  }
  return total;
}

Residuals in_world(Residuals residuals, const Matrix6d& error_to_grid) {
  const Eigen::Matrix3d rotation = error_to_grid.topLeftCorner<3, 3>();
  residuals.information = error_to_grid.transpose() * residuals.information * error_to_grid;
  residuals.gradient = error_to_grid.transpose() * residuals.gradient;
  if (!residuals.twice_timed_information.isZero(0)) {
    for (Matrix6d* sum : {&residuals.timed_information, &residuals.twice_timed_information})
      *sum = error_to_grid.transpose() * *sum * error_to_grid;
    residuals.timed_gradient = error_to_grid.transpose() * residuals.timed_gradient;
  }
  residuals.normals = rotation.transpose() * residuals.normals * rotation;
  return residuals;
}

}  // namespace

ScanMatches::ScanMatches(const VoxelMap& map, const Cloud& scan, const Pose& pose,
                         const MatchRule& rule, const Skew& skew)
    : pose_(pose),
      error_to_grid_(map.error_to_grid()),
      voxel_size_m_(static_cast<float>(map.voxel_size_m())),
      points_(scan.size()),
      batches_(batch_count(points_)) {
  const Placement placement = map.placement(map.T_grid_world() * pose);
  const Vector6d rates = error_to_grid_ * skew.rates;
  const Residuals in_grid = sum_batches(points_, [&](std::size_t k) {
    batches_[k] = std::make_unique_for_overwrite<MatchedBatch>();
    MatchedBatch& batch = *batches_[k];
    place_points(scan, k * kBatchSize, placement, batch.placed);
    match_batch(map, rule, batch);
    batch.time_s = mean_time_s(skew, k, points_);
    return sum_batch(batch, Vector6d::Zero(), rates, rule.residual_noise, voxel_size_m_);
  });
  residuals_ = in_world(in_grid, error_to_grid_);
}

ScanMatches::~ScanMatches() = default;

Residuals ScanMatches::residuals_at(const Pose& pose, const ResidualNoise& noise,
                                    const Skew& skew) const {
  const Vector6d way = error_to_grid_ * minus(pose, pose_);
  const Vector6d rates = error_to_grid_ * skew.rates;
  const Residuals in_grid = sum_batches(points_, [&](std::size_t k) {
    return sum_batch(*batches_[k], way, rates, noise, voxel_size_m_);
  });
  return in_world(in_grid, error_to_grid_);
}

}  // namespace rvoxel::map
