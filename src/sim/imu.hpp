#pragma once

#include <cstdint>
#include <functional>
#include <rvoxel/core/types.hpp>
#include <vector>

namespace rvoxel::sim {

inline constexpr double kGravityMS2 = 9.81;
inline constexpr int kImuSamplesPerScan = 20;

/// What an IMU adds to the true values, apart from noise.
struct ImuBias {
  Eigen::Vector3d gyroscope_rad_s;
  Eigen::Vector3d accelerometer_m_s2;
};

/// A consumer-grade MEMS IMU at 200 Hz: white noise on biases that walk at random.
class Imu {
 public:
  /// `T_scene_imu` gives the pose at a time in seconds, in a frame whose z points up.
  Imu(std::function<Pose(double)> T_scene_imu, std::uint64_t seed, double duration_s);

  /// Sample 0 is the first after time 0, from which the stamps count.
  ImuSample sample(std::int64_t index) const;

  ImuBias bias(double time_s) const;

 private:
  std::function<Pose(double)> T_scene_imu_;
  std::uint64_t seed_;
  std::vector<ImuBias> biases_;  ///< One for each second.
};

}  // namespace rvoxel::sim
