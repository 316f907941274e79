#include "gnss/track.hpp"

#include <algorithm>

#include "core/time.hpp"

namespace rvoxel::gnss {

Track::Track(const refine::GraphView& view) {
  std::size_t k = 0;
  for (std::size_t scan = 0; scan < view.scans.size(); ++scan) {
    if (scan > view.nodes[k].scan) ++k;
    const refine::Node& node = view.nodes[k];
    const Pose pose = view.graph.pose(node.pose) * view.scans[node.scan].T_world_lidar.inverse() *
                      view.scans[scan].T_world_lidar;
    const double way_m =
        scan == 0
            ? 0
            : scans_.back().way_m + (pose.translation() - scans_.back().pose.translation()).norm();
    scans_.push_back({{view.scans[scan].time_ns, pose}, k, node.part, way_m});
  }
  if (scans_.size() == 1) scans_.push_back({{start_ns() + 1, scans_[0].pose}});
}

std::size_t Track::scan_after(TimeNs time_ns) const {
  return std::ranges::lower_bound(scans_.begin() + 1, scans_.end() - 1, time_ns, {},
                                  &Step::time_ns) -
         scans_.begin();
}

std::size_t Track::nearest_scan(TimeNs time_ns) const {
  const std::size_t after = scan_after(time_ns);
  return scans_[after].time_ns - time_ns < time_ns - scans_[after - 1].time_ns ? after : after - 1;
}

TimeNs Track::time_at_way(double way_m) const {
  return std::ranges::lower_bound(scans_.begin(), scans_.end() - 1, way_m, {}, &Step::way_m)
      ->time_ns;
}

bool Track::covers(TimeNs time_ns) const {
  constexpr TimeNs kNearNs = kNsPerSecond / 10;
  // Across a longer gap the path is unknown, unless the sensor has hardly moved.
  constexpr TimeNs kLongestGapNs = 2 * kNsPerSecond;
  constexpr double kShortStepM = 1;
  const Step& nearest = scans_[nearest_scan(time_ns)];
  if (std::abs(nearest.time_ns - time_ns) <= kNearNs) return nearest.part.has_value();
  const Step& before = scans_[scan_after(time_ns) - 1];
  const Step& after = scans_[scan_after(time_ns)];
  return before.part && before.part == after.part && before.time_ns < time_ns &&
         time_ns < after.time_ns &&
         (after.time_ns - before.time_ns <= kLongestGapNs ||
          after.way_m - before.way_m < kShortStepM);
}

Pose Track::at(TimeNs time_ns) const {
  const std::size_t after = scan_after(time_ns);
  const Step& a = scans_[after - 1];
  const Step& b = scans_[after];
  return plus(a.pose, to_seconds(time_ns - a.time_ns) / to_seconds(b.time_ns - a.time_ns) *
                          minus(b.pose, a.pose));
}

Eigen::Vector3d Track::velocity_m_s(TimeNs time_ns, const Eigen::Vector3d& point_m) const {
  constexpr TimeNs kHalfSpanNs = kNsPerSecond / 10;
  return (at(time_ns + kHalfSpanNs) * point_m - at(time_ns - kHalfSpanNs) * point_m) /
         to_seconds(2 * kHalfSpanNs);
}

double Track::radius_m() const {
  const auto count = static_cast<double>(scans_.size());
  Eigen::Vector3d middle_m = Eigen::Vector3d::Zero();
  for (const Step& scan : scans_) middle_m += scan.pose.translation() / count;
  double mean_m2 = 0;
  for (const Step& scan : scans_)
    mean_m2 += (scan.pose.translation() - middle_m).squaredNorm() / count;
  return std::sqrt(mean_m2);
}

Eigen::Vector3d Track::mean_z_axis() const {
  Eigen::Vector3d sum = Eigen::Vector3d::Zero();
  for (const Step& scan : scans_) sum += scan.pose.linear().col(2);
  return sum.normalized();
}

}  // namespace rvoxel::gnss
