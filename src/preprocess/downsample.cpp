#include "preprocess/downsample.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <vector>

namespace rvoxel::preprocess {
namespace {

constexpr std::size_t kDownsampleBlock = 512;
constexpr std::size_t kRangeBands = 1024;

Eigen::Map<Eigen::Array4f, Eigen::Aligned16> lanes_of(WeightedPoint& point) {
  return Eigen::Map<Eigen::Array4f, Eigen::Aligned16>(&point.x);
}

// Neighbours in a scan mostly share a cell. Summing such runs first, without a branch, leaves a
// quarter of the hash look-ups. Works in place and returns the number of runs.
std::size_t merge_runs(CellKey* keys, WeightedPoint* points, std::size_t count) {
  alignas(16) static constexpr float kCarry[2][4] = {{1, 1, 1, 1}, {0, 0, 0, 0}};
  keys[count] = kNoCell;
  std::size_t runs = 0;
  Eigen::Array4f sum = Eigen::Array4f::Zero();
  for (std::size_t i = 0; i < count; ++i) {
    const std::size_t ends = keys[i] != keys[i + 1] ? 1 : 0;
    sum += lanes_of(points[i]);
    keys[runs] = keys[i];
    lanes_of(points[runs]) = sum;
    runs += ends;
    sum *= Eigen::Array4f::MapAligned(kCarry[ends]);
  }
  return runs;
}

}  // namespace

void Downsampler::add(const Cloud& cloud, double leaf_size_m) {
  std::array<CellKey, kDownsampleBlock + kMaxLanes> keys;
  std::array<WeightedPoint, kDownsampleBlock + kMaxLanes> points;
  const Eigen::Vector3f shift = grid_.shift_cells.cast<float>();
  const CellGrid grid = {static_cast<float>(leaf_size_m),
                         static_cast<float>(grid_.rotation(0, 0)),
                         static_cast<float>(grid_.rotation(1, 0)),
                         {shift.x(), shift.y(), shift.z()}};
  for (std::size_t first = 0; first < cloud.size(); first += kDownsampleBlock) {
    const std::size_t count = std::min(kDownsampleBlock, cloud.size() - first);
    assign_cells(cloud, first, count, grid, keys.data(), points.data());
    const std::size_t runs = merge_runs(keys.data(), points.data(), count);
    for (std::size_t i = 0; i < runs; ++i) lanes_of(sums_[keys[i]]) += lanes_of(points[i]);
  }
}

Cloud Downsampler::centroids(double leaf_size_m) const {
  const auto cells = sums_.entries();
  // A counting sort by range.
  std::array<std::uint32_t, kRangeBands + 1> starts = {};
  const auto bands_per_m = static_cast<float>(1 / leaf_size_m);
  std::vector<std::uint16_t> bands(sums_.size());
  for (std::size_t i = 0; i < sums_.size(); ++i) {
    const WeightedPoint& sum = cells[i].value;
    const float range_m = std::sqrt(sum.x * sum.x + sum.y * sum.y + sum.z * sum.z) / sum.weight;
    bands[i] = static_cast<std::uint16_t>(std::min(range_m * bands_per_m, kRangeBands - 1.0F));
  }
  for (const std::uint16_t band : bands) ++starts[band + 1U];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  Cloud cloud;
  cloud.resize(sums_.size());
  for (std::size_t i = 0; i < sums_.size(); ++i) {
    const Eigen::Array4f mean =
        Eigen::Array4f::MapAligned(&cells[i].value.x) / cells[i].value.weight;
    cloud.set(starts[bands[i]]++, mean.x(), mean.y(), mean.z());
  }
  return cloud;
}

}  // namespace rvoxel::preprocess
