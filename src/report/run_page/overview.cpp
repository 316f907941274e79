#include "report/run_page/overview.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace rvoxel::report {
namespace {

constexpr double kFinestCellM = 0.08;
constexpr double kCellGrowth = 1.5;  // About halves the points of a surface.
constexpr std::size_t kBitsPerPoint = 16;

/// Makes every index positive, so that a cast rounds it down. No point is so many cells away.
constexpr float kIndexOffset = 4096;

}  // namespace

Overview::Overview(std::size_t most_points)
    : most_points_(most_points),
      cell_m_(kFinestCellM),
      taken_(std::bit_ceil(most_points * kBitsPerPoint / 64)) {}

void Overview::add(ScanPoints points, const Pose& T_world_lidar) {
  // A diverged pose must not overflow a cell's index.
  if (!(T_world_lidar.matrix().squaredNorm() < 1e14)) return;
  keep_points_in_new_cells(points, T_world_lidar);
  if (points.size() == 0) return;
  scans_.push_back(std::move(points));
  poses_.push_back(T_world_lidar);
  while (points_ > most_points_) coarsen();
}

std::vector<std::uint32_t> Overview::bits_of(const ScanPoints& points,
                                             const Pose& T_world_lidar) const {
  // Floats count the cells from the sensor's own, so they stay exact far from the origin.
  const Eigen::Array4d sensor = T_world_lidar.matrix().col(3) / cell_m_;
  const Eigen::Array4i sensor_cell = sensor.floor().cast<int>();
  Eigen::Matrix4f to_cells =
      (T_world_lidar.matrix() * (ScanPoints::kStepM / cell_m_)).cast<float>();
  to_cells.col(3) = (sensor - sensor.floor()).cast<float>() + kIndexOffset;

  const int shift = 64 - std::countr_zero(taken_.size() * 64);
  std::vector<std::uint32_t> bits(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    const auto [x, y, z] = points.positions[i];
    const Eigen::Vector4f place =
        to_cells.col(0) * x + to_cells.col(1) * y + to_cells.col(2) * z + to_cells.col(3);
    const Eigen::Array4i cell = place.array().cast<int>() + sensor_cell;
    const std::uint64_t hash = static_cast<std::uint64_t>(cell.x()) * 0x9E3779B97F4A7C15U ^
                               static_cast<std::uint64_t>(cell.y()) * 0xC2B2AE3D27D4EB4FU ^
                               static_cast<std::uint64_t>(cell.z()) * 0x165667B19E3779F9U;
    bits[i] = static_cast<std::uint32_t>(hash >> shift);
    __builtin_prefetch(&taken_[bits[i] / 64]);
  }
  return bits;
}

// In three loops without a branch. As one, each point would wait for the last one's cache miss.
void Overview::keep_points_in_new_cells(ScanPoints& points, const Pose& T_world_lidar) {
  const std::vector<std::uint32_t> bits = bits_of(points, T_world_lidar);
  std::vector<std::uint32_t> is_new(bits.size());
  for (std::size_t i = 0; i < bits.size(); ++i) {
    std::uint64_t& word = taken_[bits[i] / 64];
    is_new[i] = ~word >> bits[i] % 64 & 1;
    word |= std::uint64_t{1} << bits[i] % 64;
  }
  std::size_t kept = 0;
  for (std::size_t i = 0; i < bits.size(); ++i) {
    points.positions[kept] = points.positions[i];
    points.intensities[kept] = points.intensities[i];
    kept += is_new[i];
  }
  points.resize(kept);
  points.positions.shrink_to_fit();
  points.intensities.shrink_to_fit();
  points_ += kept;
}

void Overview::coarsen() {
  cell_m_ *= kCellGrowth;
  std::ranges::fill(taken_, 0);
  points_ = 0;
  for (std::size_t i = 0; i < scans_.size(); ++i) keep_points_in_new_cells(scans_[i], poses_[i]);
}

}  // namespace rvoxel::report
