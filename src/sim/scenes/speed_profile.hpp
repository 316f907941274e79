#pragma once

#include <vector>

namespace rvoxel::sim {

/// Distance over time, built from changes of speed that begin and end without acceleration. Time
/// and distance start at 0; before the start and after the end the speed is constant.
class SpeedProfile {
 public:
  explicit SpeedProfile(double speed_m_s = 0) : knots_{{0, 0, speed_m_s}} {}

  void change_to(double speed_m_s, double duration_s);
  void hold(double duration_s) { change_to(end_speed_m_s(), duration_s); }

  double distance_m(double time_s) const { return at(time_s).distance_m; }
  double speed_m_s(double time_s) const { return at(time_s).speed_m_s; }

  double end_time_s() const { return knots_.back().time_s; }
  double end_distance_m() const { return knots_.back().distance_m; }
  double end_speed_m_s() const { return knots_.back().speed_m_s; }

 private:
  struct Knot {
    double time_s;
    double distance_m;
    double speed_m_s;
  };
  Knot at(double time_s) const;

  std::vector<Knot> knots_;
};

}  // namespace rvoxel::sim
