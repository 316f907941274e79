#include "io/trajectory/writer.hpp"

#include <fmt/format.h>

#include <cstdlib>

#include "core/time.hpp"

namespace rvoxel::io {

std::string tum_row(const StampedPose& stamped) {
  const Eigen::Vector3d p = stamped.pose.translation();
  Eigen::Quaterniond q(stamped.pose.linear());
  q.normalize();
  if (q.w() < 0) q.coeffs() *= -1;
  return fmt::format("{}{}.{:09} {:.9f} {:.9f} {:.9f} {:.9f} {:.9f} {:.9f} {:.9f}\n",
                     stamped.time_ns < 0 ? "-" : "", std::abs(stamped.time_ns / kNsPerSecond),
                     std::abs(stamped.time_ns % kNsPerSecond), p.x(), p.y(), p.z(), q.x(), q.y(),
                     q.z(), q.w());
}

std::string kitti_row(const Pose& pose) {
  std::string row;
  for (int i = 0; i < 12; ++i) {
    row += fmt::format("{:.9f}{}", pose(i / 4, i % 4), i < 11 ? ' ' : '\n');
  }
  return row;
}

std::string tum_text(std::span<const StampedPose> poses) {
  std::string text;
  for (const StampedPose& stamped : poses) text += tum_row(stamped);
  return text;
}

}  // namespace rvoxel::io
