#include "imu/track.hpp"

#include <algorithm>

namespace rvoxel::imu {

Track::Track(std::span<const Step> steps, double start_s,
             const Eigen::Vector3d& gyroscope_bias_rad_s,
             const Eigen::Vector3d& accelerometer_bias_m_s2)
    : steps_(steps) {
  State state = {.gyroscope_bias_rad_s = gyroscope_bias_rad_s,
                 .accelerometer_bias_m_s2 = accelerometer_bias_m_s2};
  times_s_.reserve(steps.size());
  states_.reserve(steps.size());
  for (const Step& step : steps) {
    times_s_.push_back(start_s);
    states_.push_back(state);
    state.advance(step);
    start_s += step.dt_s;
  }
}

Pose Track::at(double time_s) const {
  const auto i =
      std::upper_bound(times_s_.begin() + 1, times_s_.end(), time_s) - times_s_.begin() - 1;
  State state = states_[i];
  Step part = steps_[i];
  part.dt_s = time_s - times_s_[i];
  state.advance(part);
  return state.T_world_imu;
}

}  // namespace rvoxel::imu
