#include "odometry/watch/carrier_watch.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/so3.hpp"

namespace rvoxel::watch {
namespace {

constexpr double kStepM = 1;
constexpr std::size_t kFewestSurveys = 4;
constexpr std::size_t kMostSurveys = 30;

constexpr float kFarthestCarrierM = 3;
/// A point is in free space if it is nearer than this share of all that was seen in its direction.
constexpr float kFreeShare = 0.7F;
/// A smaller carrier, such as a car's bonnet, does the tracking no harm.
constexpr double kHarmfulShare = 0.05;

constexpr int kAzimuthCells = 36;
constexpr int kElevationCells = 18;

// atan2 to a quarter of a degree, which is enough for the cells and several times faster.
float rough_angle_rad(float y, float x) {
  constexpr float kEighth = std::numbers::pi_v<float> / 4;
  const float slope = (std::abs(y) - std::abs(x)) / (std::abs(y) + std::abs(x) + 1e-20F);
  const float from_x_axis = kEighth + slope * (kEighth + 0.273F * (1 - std::abs(slope)));
  return std::copysign(x < 0 ? 4 * kEighth - from_x_axis : from_x_axis, y);
}

std::size_t direction_cell(const Eigen::Vector3f& p) {
  const auto cell = [](double angle_rad, int cells) {
    constexpr double kCellRad = 360 * kRadPerDeg / kAzimuthCells;
    return std::clamp(static_cast<int>(angle_rad / kCellRad + cells / 2.0), 0, cells - 1);
  };
  return cell(rough_angle_rad(p.y(), p.x()), kAzimuthCells) * kElevationCells +
         cell(rough_angle_rad(p.z(), p.head<2>().norm()), kElevationCells);
}

}  // namespace

bool CarrierWatch::wants(const Pose& T_world_lidar) const {
  return !T_world_last_ ||
         (surveys_.size() < kMostSurveys &&
          (T_world_lidar.translation() - T_world_last_->translation()).norm() > kStepM);
}

void CarrierWatch::add(std::span<const Eigen::Vector3f> points, const Pose& T_world_lidar) {
  if (T_world_last_) {
    const Eigen::Isometry3f T_last_lidar = (T_world_last_->inverse() * T_world_lidar).cast<float>();
    std::vector<float> ranges_m;
    for (const Eigen::Vector3f& point : points) {
      if (point.norm() > kFarthestCarrierM) continue;
      const Eigen::Vector3f then = T_last_lidar * point;
      if (then.norm() < kFreeShare * nearest_m_[direction_cell(then)])
        ranges_m.push_back(point.norm());
    }
    std::ranges::sort(ranges_m);
    surveys_.push_back({static_cast<double>(ranges_m.size()) / static_cast<double>(points.size()),
                        ranges_m.empty() ? 0 : ranges_m[ranges_m.size() * 49 / 50]});
  }
  T_world_last_ = T_world_lidar;
  nearest_m_.assign(kAzimuthCells * kElevationCells, 0);
  for (const Eigen::Vector3f& point : points) {
    float& nearest_m = nearest_m_[direction_cell(point)];
    if (nearest_m == 0 || point.norm() < nearest_m) nearest_m = point.norm();
  }
}

std::optional<CarrierWatch::Carrier> CarrierWatch::carrier() const {
  if (surveys_.size() < kFewestSurveys) return std::nullopt;
  std::vector<Carrier> surveys = surveys_;
  std::ranges::sort(surveys, {}, &Carrier::share);
  const Carrier& typical = surveys[surveys.size() / 2];
  if (typical.share < kHarmfulShare) return std::nullopt;
  return typical;
}

}  // namespace rvoxel::watch
