#include "report/run_page/scan_points.hpp"

#include <algorithm>
#include <bit>

namespace rvoxel::report {
namespace {

/// Eight steps for each doubling from 2⁻¹² on: a float's exponent and the next three bits.
std::uint8_t intensity_code(float intensity) {
  constexpr int kDroppedBits = 20;
  constexpr std::int32_t kFaintest = std::bit_cast<std::int32_t>(0x1p-12F) >> kDroppedBits;
  const std::int32_t code = (std::bit_cast<std::int32_t>(intensity) >> kDroppedBits) - kFaintest;
  return static_cast<std::uint8_t>(std::clamp(code, 0, 255));
}

}  // namespace

void ScanPoints::resize(std::size_t size) {
  positions.resize(size);
  intensities.resize(size);
}

ScanPoints pack(std::size_t scan, const Pose& T_world_lidar, std::span<const Point> points_world) {
  constexpr float kReachSteps = 32767;
  const Eigen::Array4f origin = T_world_lidar.matrix().col(3).cast<float>();
  Eigen::Matrix4f to_steps = Eigen::Matrix4f::Zero();
  to_steps.topLeftCorner<3, 3>() =
      T_world_lidar.linear().transpose().cast<float>() / ScanPoints::kStepM;

  ScanPoints packed;
  packed.scan = scan;
  packed.resize(points_world.size());
  std::size_t count = 0;
  for (const Point& point : points_world) {
    const Eigen::Vector4f steps = to_steps.col(0) * (point.x - origin.x()) +
                                  to_steps.col(1) * (point.y - origin.y()) +
                                  to_steps.col(2) * (point.z - origin.z());
    if (!(steps.squaredNorm() < kReachSteps * kReachSteps)) continue;
    // The cast rounds down only what is positive.
    const Eigen::Array4i rounded = (steps.array() + 32768.5F).cast<int>() - 32768;
    packed.positions[count] = {static_cast<std::int16_t>(rounded.x()),
                               static_cast<std::int16_t>(rounded.y()),
                               static_cast<std::int16_t>(rounded.z())};
    packed.intensities[count++] = intensity_code(point.intensity);
  }
  packed.resize(count);
  return packed;
}

}  // namespace rvoxel::report
