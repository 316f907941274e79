#include "sim/scenes/drive.hpp"

#include <algorithm>
#include <array>
#include <set>

#include "sim/random.hpp"

namespace rvoxel::sim {
namespace {

constexpr double kCornerSpeedMS = 6;
constexpr double kMeanAccelerationMS2 = 1.6;
constexpr double kCornerZoneM = kBlockM / 2;  // Driven at the corner's speed, before and after it.

/// The road from one corner to the next.
struct Leg {
  int blocks;
  double speed_m_s;
  bool stops = false;
  bool open_road = false;
};

Leg draw_leg(int number, Random& random) {
  if (number % 5 == 2) {
    return {.blocks = 19, .speed_m_s = random.uniform(22, 25), .open_road = true};
  }
  if (number % 5 == 1) return {.blocks = random.integer(7, 8), .speed_m_s = 10, .stops = true};
  return {.blocks = random.integer(6, 8), .speed_m_s = random.uniform(10, 13)};
}

void accelerate_to(SpeedProfile& profile, double speed_m_s) {
  profile.change_to(speed_m_s,
                    std::abs(speed_m_s - profile.end_speed_m_s()) / kMeanAccelerationMS2);
}

void drive_leg(SpeedProfile& profile, const Leg& leg, double corner_m) {
  accelerate_to(profile, leg.speed_m_s);
  if (leg.stops) {
    accelerate_to(profile, 0);
    profile.hold(3);
    accelerate_to(profile, leg.speed_m_s);
  }
  const double braking_m = (leg.speed_m_s * leg.speed_m_s - kCornerSpeedMS * kCornerSpeedMS) /
                           (2 * kMeanAccelerationMS2);
  profile.hold((corner_m - kCornerZoneM - braking_m - profile.end_distance_m()) / leg.speed_m_s);
  accelerate_to(profile, kCornerSpeedMS);
  profile.hold(2 * kCornerZoneM / kCornerSpeedMS);
}

/// Appends the leg's control points: one gentle S-bend about the heading.
void lay_leg(std::vector<Eigen::Vector2d>& controls_m, const Leg& leg, double heading_rad,
             double swerve_rad) {
  for (int block = 0; block < leg.blocks; ++block) {
    const double angle = heading_rad + swerve_rad * std::sin(kTurnRad * block / leg.blocks);
    controls_m.emplace_back(controls_m.back() +
                            kBlockM * Eigen::Vector2d(std::cos(angle), std::sin(angle)));
  }
}

}  // namespace

Drive plan_drive(const MotionPlan& plan) {
  Random random(plan.seed, Stream::kRoute);
  std::vector<Eigen::Vector2d> controls_m;
  for (int block = -kSpareBlocks; block <= 0; ++block) controls_m.emplace_back(block * kBlockM, 0);
  SpeedProfile profile(plan.moving_start ? 13 : 0);
  profile.hold(plan.still_s);
  std::vector<bool> open_road;

  const auto road_m = [&] { return kBlockM * static_cast<double>(open_road.size()); };
  for (int number = 0; profile.end_time_s() < plan.duration_s ||
                       road_m() < profile.distance_m(plan.duration_s) + kSpareBlocks * kBlockM;
       ++number) {
    const Leg leg = draw_leg(number, random);
    const double heading_rad = number % 2 == 0 ? 0 : random.sign() * kTurnRad / 4;
    lay_leg(controls_m, leg, heading_rad, random.uniform(-0.15, 0.15));
    open_road.insert(open_road.end(), leg.blocks, leg.open_road);
    drive_leg(profile, leg, road_m());
  }
  return {Route(std::move(controls_m), kBlockM, kSpareBlocks, false), std::move(profile),
          std::move(open_road)};
}

Drive plan_tour(const MotionPlan& plan) {
  // Each leg's way east and north, in crossings: once round the district, then up and down two
  // cross streets, and round a corner block back to the start.
  constexpr std::array<std::array<int, 2>, 13> kLegs = {{{3, 0},
                                                         {0, 2},
                                                         {-3, 0},
                                                         {0, -2},
                                                         {1, 0},
                                                         {0, 2},
                                                         {1, 0},
                                                         {0, -2},
                                                         {-2, 0},
                                                         {0, 1},
                                                         {-1, 0},
                                                         {0, -1},
                                                         {1, 0}}};
  // The way round the district takes about three quarters of the time.
  const int blocks_apart = std::clamp(static_cast<int>(plan.duration_s / 32), 3, 8);
  const auto crossings_of = [](const std::array<int, 2>& leg) { return std::abs(leg[0] + leg[1]); };

  std::vector<Eigen::Vector2d> controls_m;
  std::vector<int> new_blocks;
  std::set<std::pair<int, int>> middles;  // Of the blocks so far, in half blocks.
  Eigen::Vector2i at = Eigen::Vector2i::Zero();
  for (const std::array<int, 2>& leg : kLegs) {
    const Eigen::Vector2i step = Eigen::Vector2i(leg[0], leg[1]) / crossings_of(leg);
    for (int block = 0; block < crossings_of(leg) * blocks_apart; ++block, at += step) {
      if (middles.emplace(2 * at.x() + step.x(), 2 * at.y() + step.y()).second) {
        new_blocks.push_back(static_cast<int>(controls_m.size()));
      }
      controls_m.emplace_back(kBlockM * at.cast<double>());
    }
  }

  constexpr double kSpeedMS = 10;
  SpeedProfile profile(plan.moving_start ? kSpeedMS : 0);
  profile.hold(plan.still_s);
  double corner_m = 0;
  for (std::size_t number = 0; profile.end_time_s() < plan.duration_s; ++number) {
    const int blocks = crossings_of(kLegs[number % kLegs.size()]) * blocks_apart;
    corner_m += blocks * kBlockM;
    drive_leg(profile, {.blocks = blocks, .speed_m_s = kSpeedMS}, corner_m);
  }
  std::vector<bool> open_road(controls_m.size(), false);
  return {Route(std::move(controls_m), kBlockM, 0, true), std::move(profile), std::move(open_road),
          std::move(new_blocks)};
}

}  // namespace rvoxel::sim
