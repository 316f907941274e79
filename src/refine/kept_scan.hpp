#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <rvoxel/core/results.hpp>
#include <span>
#include <vector>

#include "core/cloud.hpp"
#include "core/pose_belief.hpp"
#include "preprocess/downsample.hpp"

namespace rvoxel::refine {

/// Is called between pieces of work, on the caller's thread. It ends the work by throwing.
using Checkpoint = std::function<void()>;

/// Points in six bytes each, rounded to 1/32,767 of the largest coordinate.
class PackedCloud {
 public:
  PackedCloud() = default;
  explicit PackedCloud(const Cloud& cloud);

  std::size_t size() const { return steps_.size(); }
  Eigen::Vector3d operator[](std::size_t i) const {
    return step_m_ * Eigen::Vector3d(steps_[i][0], steps_[i][1], steps_[i][2]);
  }

  /// Moves each point `i` to the place `places[i]`.
  void reorder(std::span<const std::uint32_t> places);

 private:
  double step_m_ = 0;
  std::vector<std::array<std::int16_t, 3>> steps_;
};

/// What the refinement keeps of a scan.
struct KeptScan {
  ScanResult odometry;
  PackedCloud points;  ///< A deskewed sample, in the LiDAR's frame.
  /// Whether the points are known to belong at the scan's pose, and so may be part of a map.
  bool is_placed = true;

  bool can_map() const { return is_placed && points.size() > 0; }
};

/// `points_world` is what `Odometry::registered_points` gave for the scan.
KeptScan keep_scan(const ScanResult& result, std::span<const Point> points_world,
                   preprocess::Downsampler& downsampler);

}  // namespace rvoxel::refine
