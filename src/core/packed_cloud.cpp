#include "core/packed_cloud.hpp"

#include <algorithm>
#include <cmath>

namespace rvoxel {

PackedCloud::PackedCloud(std::span<const TimedPoint> points) {
  constexpr float kMostSteps = 32767;
  float largest_m = 1;
  float largest_s = 1e-3F;
  for (const TimedPoint& point : points) {
    largest_m = std::max(largest_m, point.p_m.cwiseAbs().maxCoeff());
    largest_s = std::max(largest_s, std::abs(point.time_s));
  }
  step_m_ = largest_m / kMostSteps;
  step_s_ = largest_s / kMostSteps;
  const auto rounded = [](double steps) { return static_cast<std::int16_t>(std::lrint(steps)); };
  steps_.reserve(points.size());
  for (const TimedPoint& point : points) {
    const Eigen::Vector3d p = point.p_m.cast<double>() / step_m_;
    steps_.push_back(
        {rounded(p.x()), rounded(p.y()), rounded(p.z()), rounded(point.time_s / step_s_)});
  }
}

void PackedCloud::reorder(std::span<const std::uint32_t> places) {
  const auto before = steps_;
  for (std::size_t i = 0; i < before.size(); ++i) steps_[places[i]] = before[i];
}

}  // namespace rvoxel
