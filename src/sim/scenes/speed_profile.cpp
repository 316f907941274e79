#include "sim/scenes/speed_profile.hpp"

#include <algorithm>

namespace rvoxel::sim {

void SpeedProfile::change_to(double speed_m_s, double duration_s) {
  if (duration_s <= 0) return;
  const double covered_m = duration_s * (end_speed_m_s() + speed_m_s) / 2;
  knots_.push_back({end_time_s() + duration_s, end_distance_m() + covered_m, speed_m_s});
}

SpeedProfile::Knot SpeedProfile::at(double time_s) const {
  const auto next = std::upper_bound(knots_.begin(), knots_.end(), time_s,
                                     [](double t, const Knot& knot) { return t < knot.time_s; });
  const Knot& from = next == knots_.begin() ? *next : *(next - 1);
  const double elapsed_s = time_s - from.time_s;
  Knot state{time_s, from.distance_m + from.speed_m_s * elapsed_s, from.speed_m_s};
  if (next == knots_.begin() || next == knots_.end()) return state;

  // The smoothstep 3u² − 2u³ and its integral.
  const double u = elapsed_s / (next->time_s - from.time_s);
  const double change_m_s = next->speed_m_s - from.speed_m_s;
  state.speed_m_s += change_m_s * u * u * (3 - 2 * u);
  state.distance_m += change_m_s * elapsed_s * u * u * (1 - u / 2);
  return state;
}

}  // namespace rvoxel::sim
