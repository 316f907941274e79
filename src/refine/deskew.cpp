#include "refine/deskew.hpp"

#include "core/time.hpp"

namespace rvoxel::refine {

std::vector<Vector6d> lacking_rates(const Journey& journey, std::span<const Pose> poses,
                                    const std::vector<bool>& is_trusted) {
  constexpr double kLongestSpanS = 0.45;  // Both neighbours of a LiDAR at 5 Hz.
  const auto& scans = journey.scans;
  // A wrong rate bends a scan about the middle of its sweep, so the pose there is the right one.
  const auto middle_of = [&](std::size_t i) {
    return poses[i] * plus(Pose::Identity(), scans[i].sweep.middle_s * scans[i].sweep.rates);
  };
  std::vector<Vector6d> changes(scans.size(), Vector6d::Zero());
  for (std::size_t i = 1; i + 1 < scans.size(); ++i) {
    const Sweep& sweep = scans[i].sweep;
    const double span_s = to_seconds(scans[i + 1].time_ns - scans[i - 1].time_ns) +
                          scans[i + 1].sweep.middle_s - scans[i - 1].sweep.middle_s;
    const bool is_known =
        is_trusted[i] && is_trusted[i + 1] && span_s > 0 && span_s < kLongestSpanS;
    if (!sweep.has_times || !is_known) continue;
    const Pose T_lidar_world = poses[i].inverse();
    changes[i] =
        minus(T_lidar_world * middle_of(i + 1), T_lidar_world * middle_of(i - 1)) / span_s -
        sweep.rates;
    if (sweep.is_inertial) changes[i].head<3>().setZero();  // A gyroscope knows the turn better.
  }
  return changes;
}

void deskew_again(const Vector6d& rate_change, PackedCloud& points, double about_s) {
  if (rate_change.isZero(0)) return;
  std::vector<TimedPoint> moved(points.size());
  for (std::size_t i = 0; i < moved.size(); ++i) {
    moved[i] = {deskewed_again(points[i], points.time_s(i) - about_s, rate_change).cast<float>(),
                static_cast<float>(points.time_s(i))};
  }
  points = PackedCloud(moved);
}

}  // namespace rvoxel::refine
