#pragma once

#include <rvoxel/core/types.hpp>
#include <span>
#include <vector>

namespace rvoxel::calibration {

inline constexpr double kGravityMS2 = 9.81;

/// An IMU's mean readings over a short step. Times are seconds from an origin that the caller
/// chose.
struct ImuStep {
  double start_s = 0;
  double dt_s = 0;
  Eigen::Vector3d rate_rad_s = Eigen::Vector3d::Zero();
  Eigen::Vector3d force_m_s2 = Eigen::Vector3d::Zero();
};

/// Steps of at least 8 ms, so that the work does not grow with the IMU's rate.
std::vector<ImuStep> steps_of(std::span<const ImuSample> samples, TimeNs origin_ns);

/// Whether the steps span this time without a gap.
bool covers(std::span<const ImuStep> steps, double from_s, double to_s);

/// What an IMU's readings add up to, along the axes that it had at its first step. Gravity is left
/// in, so only differences over a short time mean anything.
class ImuTrack {
 public:
  struct State {
    Eigen::Matrix3d rotation = Eigen::Matrix3d::Identity();
    Eigen::Vector3d velocity_m_s = Eigen::Vector3d::Zero();
    Eigen::Vector3d position_m = Eigen::Vector3d::Zero();
  };

  /// There must be a step.
  explicit ImuTrack(std::vector<ImuStep> steps,
                    const Eigen::Vector3d& rate_bias_rad_s = Eigen::Vector3d::Zero(),
                    const Eigen::Vector3d& force_bias_m_s2 = Eigen::Vector3d::Zero());

  /// Beyond the ends, the nearest step goes on.
  State at(double time_s) const;

 private:
  std::vector<ImuStep> steps_;
  std::vector<State> states_;  ///< At each step's start.
};

/// Whether the mean force is about gravity in most seconds. True if there are too few to tell.
bool feels_gravity(const std::vector<ImuStep>& steps);

}  // namespace rvoxel::calibration
