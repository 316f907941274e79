#pragma once

#include <rvoxel/core/options.hpp>

#include "estimation/imu_history.hpp"
#include "estimation/inertial_state.hpp"
#include "estimation/motion_model.hpp"
#include "estimation/motion_noise.hpp"

namespace rvoxel::estimation {

/// Motion by an IMU.
class Inertial final : public MotionModel {
 public:
  /// `imu` must cover the sweep and outlive the model. The sensor may be in motion: the mean
  /// acceleration is only a first guess at gravity.
  Inertial(const OdometryOptions& options, const ImuHistory& imu, const Sweep& sweep,
           const Kinematics& kinematics, Start start = Start::kGuessed);

  std::unique_ptr<MotionModel> clone() const override;
  void predict(const Sweep& sweep) override;
  PoseBelief belief() const override;
  void widen(const Vector6d& surprise) override;
  void correct(const PoseBelief& posterior) override;
  void jump(const PoseBelief& posterior) override;
  std::vector<Pose> path(std::size_t count) const override;
  Kinematics kinematics() const override;

 private:
  Pose lidar_pose() const { return state_.T_world_imu * T_imu_lidar_; }
  InertialState carried(InertialState state, TimeNs from_ns, TimeNs to_ns) const;
  Eigen::Vector3d angular_rate_rad_s() const;
  Eigen::Vector3d lever_velocity_m_s(const InertialState& at_stamp) const;
  Eigen::Vector3d mean_specific_force_m_s2() const;
  void add_noise(const ImuStep& step);
  void add_velocity_noise(double variance_m2_s2, double lead_s);
  void normalise_gravity();
  void keep_resting();

  ImuOptions options_;
  MotionNoise noise_;
  Pose T_imu_lidar_;
  const ImuHistory* imu_;
  Sweep sweep_;
  double dt_s_ = 0;
  double steps_s2_ = 0;  ///< The sum of the squared steps of the last prediction.
  double rest_left_s_;   ///< For how long a start at rest may still be held.
  InertialState state_;
  InertialState::Matrix covariance_ = InertialState::Matrix::Zero();
};

}  // namespace rvoxel::estimation
