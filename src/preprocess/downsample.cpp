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

Eigen::Map<Eigen::Array4f> lanes_of(PointLanes& point) {
  return Eigen::Map<Eigen::Array4f>(point.data());
}

// Neighbours in a scan mostly share a cell. Summing such runs first, without a branch, leaves a
// quarter of the hash look-ups. Works in place, writes where each run ends from `ends[1]` on, and
// returns the number of runs.
std::size_t merge_runs(CellKey* keys, PointLanes* points, std::uint16_t* ends, std::size_t count) {
  alignas(16) static constexpr float kCarry[2][4] = {{1, 1, 1, 1}, {0, 0, 0, 0}};
  keys[count] = kNoCell;
  ends[0] = 0;
  std::size_t runs = 0;
  Eigen::Array4f sum = Eigen::Array4f::Zero();
  for (std::size_t i = 0; i < count; ++i) {
    const std::size_t is_last = keys[i] != keys[i + 1] ? 1 : 0;
    sum += lanes_of(points[i]);
    keys[runs] = keys[i];
    lanes_of(points[runs]) = sum;
    ends[runs + 1] = static_cast<std::uint16_t>(i + 1);
    runs += is_last;
    sum *= Eigen::Array4f::MapAligned(kCarry[is_last]);
  }
  return runs;
}

}  // namespace

TimedCloud Downsampler::run(const TimedCloud& cloud, const Leaves& leaves) {
  return run_on_blocks([&](const BlockSink& add_block) { add_block(cloud); }, leaves);
}

Cloud Downsampler::run(const Cloud& cloud, double leaf_size_m, int target_points) {
  return run({{}, cloud, {}}, {leaf_size_m, target_points}).points;
}

TimedCloud Downsampler::run_on_blocks(const std::function<void(const BlockSink&)>& source,
                                      const Leaves& leaves) {
  constexpr double kFinestShare = 0.25;
  // The cells are aimed above the target, so that the next scan seldom needs a second try.
  constexpr double kAimedShare = 1.3;
  const Eigen::Vector3f shift = grid_.shift_cells.cast<float>();
  if (leaves.target_points == 0) leaf_share_ = 1;
  for (;;) {
    const CellGrid grid = {static_cast<float>(leaves.size_m * leaf_share_),
                           static_cast<float>(grid_.rotation(0, 0)),
                           static_cast<float>(grid_.rotation(1, 0)),
                           {shift.x(), shift.y(), shift.z()},
                           leaves.slices};
    sums_.clear();
    span_ = {};
    source([&](const TimedCloud& block) { add(block, grid); });
    const auto cells = static_cast<double>(sums_.size());
    const bool is_final = cells >= leaves.target_points || leaf_share_ == kFinestShare;
    // Halving the leaf gives some three times the cells.
    if (leaves.target_points > 0) {
      leaf_share_ *= std::pow(cells / (kAimedShare * leaves.target_points), 0.65);
      leaf_share_ = std::clamp(leaf_share_, kFinestShare, 1.0);
    }
    if (is_final) return centroids(grid);
  }
}

void Downsampler::add(const TimedCloud& cloud, const CellGrid& grid) {
  std::array<CellKey, kDownsampleBlock + kMaxLanes> keys;
  std::array<PointLanes, kDownsampleBlock + kMaxLanes> points;
  std::array<std::uint16_t, kDownsampleBlock + 1> ends;
  if (cloud.has_times()) span_ = cloud.span();
  for (std::size_t first = 0; first < cloud.points.size(); first += kDownsampleBlock) {
    const std::size_t count = std::min(kDownsampleBlock, cloud.points.size() - first);
    assign_cells(cloud, first, count, grid, keys.data(), points.data());
    const std::size_t runs = merge_runs(keys.data(), points.data(), ends.data(), count);
    for (std::size_t i = 0; i < runs; ++i) {
      Sums& sums = sums_[keys[i]];
      lanes_of(sums.lanes) += lanes_of(points[i]);
      sums.count += static_cast<float>(ends[i + 1] - ends[i]);
    }
  }
}

TimedCloud Downsampler::centroids(const CellGrid& grid) const {
  const auto cells = sums_.entries();
  const auto mean_of = [&](std::size_t i) -> Eigen::Array4f {
    return Eigen::Array4f::Map(cells[i].value.lanes.data()) / cells[i].value.count;
  };
  const bool has_times = span_.duration_s() > 0;
  const float slices_per_s = has_times ? static_cast<float>(grid.slices) / span_.duration_s() : 0;
  const float bands_per_m = 1 / grid.cell_size_m;
  // A counting sort by slice and range.
  std::vector<std::uint32_t> starts(grid.slices * kRangeBands + 1);
  std::vector<std::uint16_t> bands(cells.size());
  for (std::size_t i = 0; i < cells.size(); ++i) {
    const Eigen::Array4f mean = mean_of(i);
    const int slice =
        std::min(static_cast<int>((mean[3] - span_.first_s) * slices_per_s), grid.slices - 1);
    const float band = std::min(mean.head<3>().matrix().norm() * bands_per_m, kRangeBands - 1.0F);
    bands[i] = static_cast<std::uint16_t>(slice * kRangeBands + static_cast<std::size_t>(band));
  }
  for (const std::uint16_t band : bands) ++starts[band + 1U];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  TimedCloud cloud = {span_, {}, std::vector<float>(has_times ? cells.size() : 0)};
  cloud.points.resize(cells.size());
  for (std::size_t i = 0; i < cells.size(); ++i) {
    const Eigen::Array4f mean = mean_of(i);
    const std::size_t place = starts[bands[i]]++;
    cloud.points.set(place, mean.x(), mean.y(), mean.z());
    if (has_times) cloud.times_s[place] = mean[3];
  }
  return cloud;
}

}  // namespace rvoxel::preprocess
