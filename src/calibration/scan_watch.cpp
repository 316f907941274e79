#include "calibration/scan_watch.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/so3.hpp"
#include "io/cloud/packed_cloud.hpp"

namespace rvoxel::calibration {
namespace {

constexpr std::size_t kSampledPoints = 300;
constexpr std::size_t kPointsForFreeSpace = 4000;
constexpr std::size_t kFewestPoints = 30;

// A sensor has moved once it is this far from its first pose.
constexpr double kMovedM = 0.3;
constexpr double kMovedRad = 5 * kRadPerDeg;
/// The view of a sensor that stands does not wander by this much, even with people in it.
constexpr double kWanderM = 1.5;
/// Nor does the mean of its rays' directions change by this much. For a narrow view it is 17°.
constexpr double kChangedView = 0.3;

std::vector<Eigen::Vector3f> sample_of(const Scan& scan, std::size_t count = kSampledPoints) {
  std::vector<Eigen::Vector3f> sample;
  for (std::size_t i = 0; i < scan.points.size(); i += (scan.points.size() / count) | 1) {
    const Point& p = scan.points[i];
    if (io::has_return(p)) sample.emplace_back(p.x, p.y, p.z);
  }
  return sample;
}

template <class Value>
double quantile(std::vector<Eigen::Vector3f>& points, double share, Value value) {
  const auto nth =
      points.begin() + static_cast<int>(share * static_cast<double>(points.size() - 1));
  std::ranges::nth_element(points, nth, {}, value);
  return value(*nth);
}

}  // namespace

// From the air, too, everything is far away, but no such LiDAR's ranges differ by 500 m.
void require_metres(const Scan& scan, const PreprocessOptions& options,
                    const std::filesystem::path& recording) {
  constexpr double kFarM = 25;
  constexpr double kImpossibleDepthM = 500;
  std::vector<Eigen::Vector3f> sample = sample_of(scan);
  if (sample.size() < kFewestPoints || options.max_range_m > PreprocessOptions().max_range_m)
    return;
  const auto range = [](const Eigen::Vector3f& p) { return p.norm(); };
  const double near_m = quantile(sample, 0.1, range);
  const double far_m = quantile(sample, 0.98, range);
  if (near_m < kFarM || far_m - near_m < kImpossibleDepthM) return;
  throw InputError(fmt::format(
      "{}: its points lie {:.0f} to {:.0f} from the sensor, so their unit seems to be centimetres "
      "or "
      "millimetres; convert them to metres, or if they are metres, raise preprocess.max_range_m "
      "above {:g}",
      recording.string(), near_m, far_m, PreprocessOptions().max_range_m));
}

void ScanWatch::add(const Scan& scan, const ScanResult& result) {
  has_point_times_ = has_point_times_ || !scan.point_times_s.empty();
  if (result.tracking == Tracking::kGood && carrier_.wants(result.T_world_lidar)) {
    std::vector<Eigen::Vector3f> used = sample_of(scan, kPointsForFreeSpace);
    std::erase_if(used,
                  [&](const Eigen::Vector3f& p) { return p.norm() < preprocess_.min_range_m; });
    if (used.size() >= kFewestPoints) carrier_.add(used, result.T_world_lidar);
  }
  farthest_m_ = std::max(farthest_m_, result.T_world_lidar.translation().norm());
  widest_turn_rad_ = std::max(widest_turn_rad_, so3::log(result.T_world_lidar.linear()).norm());
  std::vector<Eigen::Vector3f> sample = sample_of(scan);
  if (sample.size() < kFewestPoints || result.tracking == Tracking::kLost) return;
  Eigen::Vector3f rays = Eigen::Vector3f::Zero();
  for (const Eigen::Vector3f& point : sample) rays += point.normalized();
  watch_view({result.T_world_lidar, rays / static_cast<float>(sample.size())});
  if (has_moved()) return;
  Eigen::Vector3d centre_m;
  for (int axis = 0; axis < 3; ++axis) {
    centre_m[axis] = quantile(sample, 0.5, [&](const Eigen::Vector3f& p) { return p[axis]; });
  }
  centres_m_.extend(centre_m);
}

bool ScanWatch::has_moved() const {
  return farthest_m_ > kMovedM || widest_turn_rad_ > kMovedRad;
}

// A sensor's field of view is fixed in its own frame. In a world frame it swings round, while the
// poses stand but for their noise. Counting both kinds of change works for a path of any length.
void ScanWatch::watch_view(const View& view) {
  if (last_view_) {
    const Pose step = last_view_->T_world_lidar.inverse() * view.T_world_lidar;
    if (step.translation().norm() > kMovedM || so3::log(step.linear()).norm() > kMovedRad) {
      ++changes_of_pose_;
    } else if ((view.mean_ray - last_view_->mean_ray).norm() > kChangedView) {
      ++changes_of_view_;
    } else {
      return;
    }
  }
  last_view_ = view;
}

bool ScanWatch::seems_in_world_frame() const {
  const bool wanders = !centres_m_.isEmpty() && centres_m_.diagonal().norm() > kWanderM;
  return (wanders && !has_moved()) || 2 * changes_of_view_ > 2 + changes_of_pose_;
}

std::vector<std::string> ScanWatch::warnings(const io::SourceInfo& info,
                                             const io::InputOptions& input) const {
  std::vector<std::string> found;
  // Files of single scans have mostly been deskewed, whereas a bag holds what the driver sent.
  const bool is_bag = !info.topics.empty();
  if (is_bag && has_moved() && !has_point_times_ && preprocess_.deskew &&
      input.point_time_field != "none") {
    found.emplace_back(
        "the sensor moves, and its scans have no point times, so they are not deskewed and the "
        "poses "
        "are less exact; let the driver publish them, or name their field in "
        "input.point_time_field; if the scans are deskewed already, set preprocess.deskew=false");
  }
  if (seems_in_world_frame()) {
    found.emplace_back(
        "the poses stand still while the clouds' view wanders; if the sensor moved, the clouds are "
        "in a world frame and not in the sensor's, so give those of the driver");
  }
  if (const std::optional<CarrierWatch::Carrier> carrier = carrier_.carrier()) {
    found.push_back(fmt::format(
        "at least {:.0f} % of the points are of something that travels with the sensor, such as "
        "its "
        "carrier, and they hold the poses back; leave them out with preprocess.min_range_m={:.1f}",
        100 * carrier->share, carrier->reach_m + 0.2));
  }
  return found;
}

}  // namespace rvoxel::calibration
