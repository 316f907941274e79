#include "sim/imu.hpp"

#include <algorithm>
#include <utility>

#include "core/so3.hpp"
#include "core/time.hpp"
#include "sim/random.hpp"

namespace rvoxel::sim {
namespace {

constexpr TimeNs kImuPeriodNs = 5'000'000;
constexpr TimeNs kImuPhaseNs = 1'300'000;  // Real samples do not coincide with the scans' ends.

// Standard deviations: of one sample, of the bias at the start, and of its change in a second.
constexpr double kGyroscopeNoiseRadS = 0.003;
constexpr double kGyroscopeBiasRadS = 0.005;
constexpr double kGyroscopeWalkRadS = 2e-5;
constexpr double kAccelerometerNoiseMS2 = 0.025;
constexpr double kAccelerometerBiasMS2 = 0.05;
constexpr double kAccelerometerWalkMS2 = 3e-4;

Eigen::Vector3d normal_vector(Random& random, double sigma) {
  return Eigen::Vector3d{random.normal(sigma), random.normal(sigma), random.normal(sigma)};
}

}  // namespace

Imu::Imu(std::function<Pose(double)> T_scene_imu, std::uint64_t seed, double duration_s)
    : T_scene_imu_(std::move(T_scene_imu)), seed_(seed) {
  Random random(seed, Stream::kImuBias);
  ImuBias walk{normal_vector(random, kGyroscopeBiasRadS),
               normal_vector(random, kAccelerometerBiasMS2)};
  for (int second = 0; second < duration_s + 2; ++second) {
    biases_.push_back(walk);
    walk.gyroscope_rad_s += normal_vector(random, kGyroscopeWalkRadS);
    walk.accelerometer_m_s2 += normal_vector(random, kAccelerometerWalkMS2);
  }
}

ImuBias Imu::bias(double time_s) const {
  return biases_.at(static_cast<std::size_t>(std::max(0.0, time_s)));
}

ImuSample Imu::sample(std::int64_t index) const {
  const TimeNs time_ns = kImuPhaseNs + index * kImuPeriodNs;
  const double time_s = to_seconds(time_ns);

  // Central differences of the very poses that the LiDAR has, so that the two always agree.
  constexpr double kStepS = 0.0025;
  const Pose before = T_scene_imu_(time_s - kStepS);
  const Pose now = T_scene_imu_(time_s);
  const Pose after = T_scene_imu_(time_s + kStepS);
  const Eigen::Vector3d rate_rad_s =
      so3::log(before.linear().transpose() * after.linear()) / (2 * kStepS);
  const Eigen::Vector3d force_scene_m_s2 =
      (before.translation() - 2 * now.translation() + after.translation()) / (kStepS * kStepS) +
      kGravityMS2 * Eigen::Vector3d::UnitZ();

  Random random(seed_, Stream::kImuNoise, index);
  const ImuBias offset = bias(time_s);
  return {time_ns, rate_rad_s + offset.gyroscope_rad_s + normal_vector(random, kGyroscopeNoiseRadS),
          now.linear().transpose() * force_scene_m_s2 + offset.accelerometer_m_s2 +
              normal_vector(random, kAccelerometerNoiseMS2)};
}

}  // namespace rvoxel::sim
