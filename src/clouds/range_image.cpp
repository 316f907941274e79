#include "clouds/range_image.hpp"

#include <algorithm>
#include <bitset>
#include <cmath>
#include <numbers>

namespace rvoxel::clouds {
namespace {

constexpr float kHalfTurnRad = std::numbers::pi_v<float>;

/// Finer pixels would tell of the poses' errors.
constexpr float kFinestPixelRad = 0.2F * kHalfTurnRad / 180;
/// Rays further off than this many pixels do not enclose one. Rings lie further apart than shots.
constexpr int kMostColumnsAway = 3;
constexpr int kMostRowsAway = 6;
/// Where a pixel is wider than this, a post or a branch may have slipped between the rays.
constexpr float kWidestPixelM = 0.3F;
/// A ray must go this much further than a place to show that it is free.
constexpr float kClearanceM = 0.2F;
constexpr float kClearanceShare = 0.01F;

/// atan2 to 0.04°, at a fraction of its cost.
float quick_angle_rad(float y, float x) {
  const float slope = (std::abs(y) - std::abs(x)) / (std::abs(y) + std::abs(x) + 1e-20F);
  const float square = slope * slope;
  const float from_axis =
      kHalfTurnRad / 4 + slope * (0.995354F + square * (0.079331F * square - 0.288679F));
  return std::copysign(x < 0 ? kHalfTurnRad - from_axis : from_axis, y);
}

struct Bearing {
  float azimuth_rad = 0;
  float elevation_rad = 0;
  float range_m = 0;
};

Bearing bearing_of(const Eigen::Vector3f& p_m) {
  return {quick_angle_rad(p_m.y(), p_m.x()), quick_angle_rad(p_m.z(), p_m.head<2>().norm()),
          p_m.norm()};
}

/// The root of the area in view, in azimuth and elevation, for each ray.
float ray_spacing_rad(std::span<const Bearing> rays) {
  constexpr int kCellsPerTurn = 60;
  constexpr float kCellRad = 2 * kHalfTurnRad / kCellsPerTurn;
  const auto cell = [](float angle_rad) {
    return std::clamp(static_cast<int>((angle_rad + kHalfTurnRad) / kCellRad), 0,
                      kCellsPerTurn - 1);
  };
  std::bitset<std::size_t{kCellsPerTurn} * kCellsPerTurn> in_view;
  for (const Bearing& ray : rays)
    in_view.set(cell(ray.elevation_rad) * kCellsPerTurn + cell(ray.azimuth_rad));
  return kCellRad *
         std::sqrt(static_cast<float>(in_view.count()) / static_cast<float>(rays.size()));
}

/// The least of a pixel's own range and the nearest on either side, or zero if a side has none.
template <class RangeAt>
std::uint16_t enclosed_range_cm(int most_away, const RangeAt& range_at) {
  std::uint16_t least_cm = range_at(0) > 0 ? range_at(0) : UINT16_MAX;
  for (const int side : {-1, 1}) {
    std::uint16_t found_cm = 0;
    for (int away = 1; away <= most_away && found_cm == 0; ++away) found_cm = range_at(side * away);
    least_cm = std::min(least_cm, found_cm);
  }
  return least_cm;
}

}  // namespace

RangeImage::RangeImage(std::span<const ScanPoint> points) {
  if (points.empty()) return;
  std::vector<Bearing> rays;
  rays.reserve(points.size());
  for (const ScanPoint& point : points) rays.push_back(bearing_of({point.x, point.y, point.z}));
  const auto [lowest, highest] = std::ranges::minmax(rays, {}, &Bearing::elevation_rad);
  columns_ = static_cast<int>(2 * kHalfTurnRad / std::max(ray_spacing_rad(rays), kFinestPixelRad));
  pixel_rad_ = 2 * kHalfTurnRad / static_cast<float>(columns_);
  lowest_rad_ = lowest.elevation_rad;
  rows_ = static_cast<int>((highest.elevation_rad - lowest_rad_) / pixel_rad_) + 1;

  ranges_cm_.resize(static_cast<std::size_t>(rows_) * columns_);
  for (const Bearing& ray : rays) {
    const int pixel = pixel_of(ray.azimuth_rad, ray.elevation_rad);
    if (pixel < 0) continue;
    const auto range_cm =
        static_cast<std::uint16_t>(std::clamp(100 * ray.range_m, 1.0F, 65'000.0F));
    std::uint16_t& least_cm = ranges_cm_[pixel];
    if (least_cm == 0 || range_cm < least_cm) least_cm = range_cm;
  }
  take_shortest_around();
}

// A surface at a grazing angle is then never seen through, since a ray on one side hits it first.
void RangeImage::take_shortest_around() {
  std::vector<std::uint16_t> along_rows(ranges_cm_.size());
  for (int row = 0; row < rows_; ++row) {
    const std::uint16_t* own = &ranges_cm_[static_cast<std::size_t>(row) * columns_];
    for (int column = 0; column < columns_; ++column) {
      const std::uint16_t enclosed_cm = enclosed_range_cm(kMostColumnsAway, [&](int away) {
        const int other = column + away;
        return own[other < 0 ? other + columns_ : (other < columns_ ? other : other - columns_)];
      });
      along_rows[row * columns_ + column] = enclosed_cm > 0 ? enclosed_cm : own[column];
    }
  }
  for (int pixel = 0; pixel < rows_ * columns_; ++pixel) {
    ranges_cm_[pixel] = enclosed_range_cm(kMostRowsAway, [&](int away) -> std::uint16_t {
      const int other = pixel + away * columns_;
      return other >= 0 && other < rows_ * columns_ ? along_rows[other] : 0;
    });
  }
}

int RangeImage::pixel_of(float azimuth_rad, float elevation_rad) const {
  const float row = (elevation_rad - lowest_rad_) / pixel_rad_;
  if (!(row >= 0 && row < static_cast<float>(rows_))) return -1;
  const int column = static_cast<int>((azimuth_rad + kHalfTurnRad) / pixel_rad_);
  return static_cast<int>(row) * columns_ + std::clamp(column, 0, columns_ - 1);
}

RangeImage::Evidence RangeImage::evidence_at(const Eigen::Vector3f& p_m) const {
  const Bearing place = bearing_of(p_m);
  const int pixel = pixel_of(place.azimuth_rad, place.elevation_rad);
  if (pixel < 0 || ranges_cm_[pixel] == 0 || place.range_m * pixel_rad_ > kWidestPixelM) {
    return Evidence::kNone;
  }
  const float beyond_m = static_cast<float>(ranges_cm_[pixel]) / 100 - place.range_m;
  const float clearance_m = kClearanceM + kClearanceShare * place.range_m;
  if (beyond_m > clearance_m) return Evidence::kFree;
  return beyond_m > -clearance_m ? Evidence::kOccupied : Evidence::kNone;
}

}  // namespace rvoxel::clouds
