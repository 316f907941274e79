#include "sim/scenes/walk.hpp"

#include <algorithm>

#include "core/so3.hpp"
#include "sim/random.hpp"

namespace rvoxel::sim {
namespace {

constexpr double kHandHeightM = 1.4;
constexpr double kShortestLoopM = 45;
constexpr double kLongestLoopM = 800;  // A longer walk takes several laps.
constexpr double kUnfinishedLoopM = 120;

SpeedProfile walking_profile(const MotionPlan& plan, double pace_m_s) {
  const double moving_s = std::max(0.0, plan.duration_s - plan.still_s);
  const double ramp_s = std::min(1.5, moving_s / 2);
  // A walk of a few seconds is slow, so that turning back takes no more than 2 m/s².
  const double speed_m_s = std::min(pace_m_s, 0.3 * moving_s);
  SpeedProfile profile(plan.moving_start ? speed_m_s : 0);
  profile.hold(plan.still_s);
  profile.change_to(speed_m_s, ramp_s);
  profile.hold(moving_s - 2 * ramp_s);
  profile.change_to(0, ramp_s);
  return profile;
}

}  // namespace

Walk::Walk(const MotionPlan& plan, double pace_m_s)
    : plan_(plan),
      pace_m_s_(pace_m_s),
      profile_(walking_profile(plan, pace_m_s)),
      goes_round_(profile_.end_distance_m() >= kShortestLoopM),
      loop_m_(goes_round_
                  ? profile_.end_distance_m() / std::ceil(profile_.end_distance_m() / kLongestLoopM)
                  : kUnfinishedLoopM) {}

double Walk::swing_rad(double time_s) const {
  constexpr double kReachRad = 80 * kRadPerDeg;
  constexpr double kPauseS = 2;
  const double moving_s = time_s - plan_.still_s;
  if (plan_.swing_rad_s == 0 || moving_s < 0) return 0;

  // The steepest slope of sin⁴ is 3√3 / 4.
  const double swing_s = 0.75 * std::sqrt(3) * std::numbers::pi * kReachRad / plan_.swing_rad_s;
  const double number = std::floor(moving_s / (kPauseS + swing_s));
  const double share = (moving_s - number * (kPauseS + swing_s) - kPauseS) / swing_s;
  if (share < 0) return 0;
  const double side = std::fmod(number, 2) == 0 ? 1 : -1;
  return side * kReachRad * std::pow(std::sin(std::numbers::pi * share), 4);
}

Pose Walk::pose(const Route& route, double time_s) const {
  double distance_m = profile_.distance_m(time_s);
  if (!goes_round_ && profile_.end_distance_m() > 0) {
    const double farthest_m = profile_.end_distance_m() / std::numbers::pi;
    distance_m = farthest_m * std::sin(distance_m / farthest_m);
  }

  // Every sway is 0 at time 0 and fades with the speed, which closes the loop exactly.
  const double vigour = profile_.speed_m_s(time_s) / pace_m_s_;
  const auto sway = [&](double size, double rate_hz) {
    return vigour * size * std::sin(kTurnRad * rate_hz * time_s);
  };
  const Eigen::Vector2d place_m = route.beside_m(distance_m, sway(0.03, 0.9));
  // People look where they are going, and so turn before a corner.
  const double yaw_rad = route.heading_rad(distance_m, 0.5, 2.5) + vigour * swing_rad(time_s) +
                         kRadPerDeg * (sway(12, 0.13) + sway(1.5, 0.9));
  return make_pose({place_m.x(), place_m.y(), kHandHeightM + sway(0.02, 1.8)}, yaw_rad,
                   kRadPerDeg * (sway(5, 0.19) + sway(0.8, 1.8)),
                   kRadPerDeg * (sway(4, 0.23) + sway(1.2, 0.9)));
}

}  // namespace rvoxel::sim
