#include "odometry/watch/scene_watch.hpp"

#include <algorithm>

#include "core/so3.hpp"
#include "preprocess/preprocessor.hpp"

namespace rvoxel::watch {
namespace {

/// The view of a sensor that stands does not wander by this much, even with people in it.
constexpr double kWanderM = 1.5;
/// Nor does the mean of its rays' directions change by this much. For a narrow view it is 17°.
constexpr double kChangedView = 0.3;

bool is_move(const Pose& step) {
  return step.translation().norm() > 0.3 || so3::log(step.linear()).norm() > 5 * kRadPerDeg;
}

std::vector<Eigen::Vector3f> positions_of(const Scan& sample, std::size_t step,
                                          double min_range_m) {
  std::vector<Eigen::Vector3f> points;
  for (std::size_t i = 0; i < sample.points.size(); i += step) {
    const Eigen::Vector3f p = Eigen::Vector3f::Map(&sample.points[i].x);
    if (p.norm() >= min_range_m) points.push_back(p);
  }
  return points;
}

}  // namespace

Scan sample_for_watches(const Scan& scan) {
  constexpr std::size_t kWatchedPoints = 3000;
  // An odd step does not fall in line with the sensor's rings.
  const std::size_t step = scan.points.size() / kWatchedPoints | 1U;
  const bool has_times = !scan.point_times_s.empty();
  Scan sample = {scan.time_ns, {}, {}};
  sample.points.reserve(scan.points.size() / step + 1);
  sample.point_times_s.reserve(has_times ? sample.points.capacity() : 0);
  for (std::size_t i = 0; i < scan.points.size(); i += step) {
    const float range_m2 = Eigen::Vector3f::Map(&scan.points[i].x).squaredNorm();
    if (!std::isnormal(range_m2)) continue;
    sample.points.push_back(scan.points[i]);
    if (has_times && std::abs(scan.point_times_s[i]) < preprocess::kMaxPointTimeS)
      sample.point_times_s.push_back(scan.point_times_s[i]);
  }
  return sample;
}

void SceneWatch::add(const Scan& sample, const ScanResult& result, Findings& findings) {
  watch_carrier(sample, result, findings);
  watch_frame(sample, result);
  if (!seems_in_world_frame()) return;
  findings.report(Finding::Kind::kWorldFrame,
                  "the poses stand still while the clouds' view wanders",
                  "if the sensor moved, the clouds are in a world frame and not in the sensor's, "
                  "so give those of the driver");
}

void SceneWatch::watch_carrier(const Scan& sample, const ScanResult& result, Findings& findings) {
  constexpr double kMarginM = 0.2;
  if (result.tracking == Tracking::kGood && carrier_.wants(result.T_world_lidar)) {
    const std::vector<Eigen::Vector3f> used = positions_of(sample, 1, preprocess_.min_range_m);
    if (used.size() >= preprocess::kFewestUsefulPoints) carrier_.add(used, result.T_world_lidar);
    const std::optional<CarrierWatch::Carrier> carrier = carrier_.carrier();
    carrier_share_ = carrier ? carrier->share : 0;
    carrier_reach_m_ = carrier ? carrier->reach_m + kMarginM : 0;
  }
  if (carrier_share_ == 0) return;
  findings.report(
      Finding::Kind::kCarrier,
      "at least " + decimal(100 * carrier_share_, 0) +
          " % of the points are of something that travels with the sensor, such as its carrier, "
          "and they hold the poses back",
      std::string(preprocess_.drop_carrier
                      ? "they were left out of the matching there; leave them out from the start"
                      : "leave them out") +
          " with preprocess.min_range_m=" + decimal(carrier_reach_m_, 1));
}

void SceneWatch::watch_frame(const Scan& sample, const ScanResult& result) {
  constexpr std::size_t kViewPoints = 300;
  has_moved_ = has_moved_ || is_move(result.T_world_lidar);
  std::vector<Eigen::Vector3f> points =
      positions_of(sample, sample.points.size() / kViewPoints | 1U, 0);
  if (points.size() < preprocess::kFewestUsefulPoints || result.tracking == Tracking::kLost) return;
  Eigen::Vector3f rays = Eigen::Vector3f::Zero();
  for (const Eigen::Vector3f& point : points) rays += point.normalized();
  watch_view({result.T_world_lidar, rays / static_cast<float>(points.size())});
  if (has_moved_) return;
  for (std::size_t k = 0; k < quartiles_m_.size(); ++k) {
    const auto rank = points.begin() + static_cast<std::ptrdiff_t>(points.size() * (k + 1) / 4);
    Eigen::Vector3f quartile_m;
    for (int axis = 0; axis < 3; ++axis) {
      std::ranges::nth_element(points, rank, {}, [&](const Eigen::Vector3f& p) { return p[axis]; });
      quartile_m[axis] = (*rank)[axis];
    }
    quartiles_m_[k].extend(quartile_m);
  }
}

// A sensor's field of view is fixed in its own frame. In a world frame it swings round, while the
// poses stand but for their noise. Counting both kinds of change works for a path of any length.
void SceneWatch::watch_view(const View& view) {
  if (last_view_) {
    if (is_move(last_view_->T_world_lidar.inverse() * view.T_world_lidar)) {
      ++changes_of_pose_;
    } else if ((view.mean_ray - last_view_->mean_ray).norm() > kChangedView) {
      ++changes_of_view_;
    } else {
      return;
    }
  }
  last_view_ = view;
}

bool SceneWatch::seems_in_world_frame() const {
  // One quartile alone can leap between a near and a far surface, as a Livox's pattern changes.
  const auto& [lower, median, upper] = quartiles_m_;
  const bool wanders =
      !median.isEmpty() &&
      median.sizes().cwiseMin(lower.sizes()).cwiseMin(upper.sizes()).norm() > kWanderM;
  return (wanders && !has_moved_) || 2 * changes_of_view_ > 2 + changes_of_pose_;
}

}  // namespace rvoxel::watch
