#include "imu/preintegration.hpp"

#include "core/time.hpp"

namespace rvoxel::imu {

Preintegration::Preintegration(const History& history, TimeNs from_ns, TimeNs to_ns,
                               const Vector6d& given_biases)
    : duration_s(to_seconds(to_ns - from_ns)),
      biases(given_biases),
      change{.gyroscope_bias_rad_s = biases.head<3>(),
             .accelerometer_bias_m_s2 = biases.tail<3>()} {
  State::Matrix transition = State::Matrix::Identity();
  for (const Step& step : history.coarse_steps(from_ns, to_ns)) {
    change.apply_transition(step, transition);
    change.advance(step);
  }
  by_biases = transition.block<9, 6>(State::kRotation, State::kGyroscopeBias);
}

}  // namespace rvoxel::imu
