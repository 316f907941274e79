#pragma once

#include <Eigen/Core>
#include <array>
#include <cstdint>
#include <span>
#include <vector>

namespace rvoxel {

struct TimedPoint {
  Eigen::Vector3f p_m;
  float time_s = 0;
};

/// Points with their times in eight bytes each. Coordinates are rounded to 1/32,767 of the largest,
/// and so are times.
class PackedCloud {
 public:
  PackedCloud() = default;
  explicit PackedCloud(std::span<const TimedPoint> points);

  std::size_t size() const { return steps_.size(); }
  bool empty() const { return steps_.empty(); }
  Eigen::Vector3d operator[](std::size_t i) const {
    return step_m_ * Eigen::Vector3d(steps_[i][0], steps_[i][1], steps_[i][2]);
  }
  double time_s(std::size_t i) const { return step_s_ * steps_[i][3]; }

  /// Moves each point `i` to the place `places[i]`.
  void reorder(std::span<const std::uint32_t> places);

 private:
  double step_m_ = 0;
  double step_s_ = 0;
  std::vector<std::array<std::int16_t, 4>> steps_;
};

}  // namespace rvoxel
