#pragma once

#include "sim/scene.hpp"
#include "sim/scenes/route.hpp"
#include "sim/scenes/speed_profile.hpp"

namespace rvoxel::sim {

/// Someone who carries the sensor round a loop and ends in exactly the pose of the start. The pace
/// is given, so the time decides how long the loop is. Where it allows no loop worth the name, they
/// walk some way along one, and then backwards.
class Walk {
 public:
  Walk(const MotionPlan& plan, double pace_m_s);

  /// The length that the route must have.
  double loop_m() const { return loop_m_; }

  /// The sensor's pose over ground at height 0.
  Pose pose(const Route& route, double time_s) const;

 private:
  double swing_rad(double time_s) const;

  MotionPlan plan_;
  double pace_m_s_;
  SpeedProfile profile_;
  bool goes_round_;
  double loop_m_;
};

}  // namespace rvoxel::sim
