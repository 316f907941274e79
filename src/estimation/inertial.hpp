#pragma once

#include <optional>
#include <rvoxel/core/options.hpp>

#include "estimation/motion_model.hpp"
#include "estimation/motion_noise.hpp"
#include "imu/history.hpp"
#include "imu/state.hpp"

namespace rvoxel::estimation {

/// Motion by an IMU.
class Inertial final : public MotionModel {
 public:
  /// `imu` must cover the scan and outlive the model. The sensor may be in motion: the mean
  /// acceleration is only a first guess at gravity. What an `earlier` model has learnt of the
  /// biases and of gravity is kept.
  Inertial(const OdometryOptions& options, const imu::History& imu, const ScanSpan& span,
           const Kinematics& kinematics, Start start = Start::kGuessed,
           const Inertial* earlier = nullptr);

  std::unique_ptr<MotionModel> clone() const override;
  void predict(const ScanSpan& span) override;
  PoseBelief belief() const override;
  void inflate(const Vector6d& innovation) override;
  void correct(const PoseBelief& posterior) override;
  void jump(const PoseBelief& posterior) override;
  bool contradicts_scans() const override;
  std::vector<Pose> path(std::size_t count) const override;
  Kinematics kinematics() const override;

  const Eigen::Vector3d& gyroscope_bias_rad_s() const { return state_.gyroscope_bias_rad_s; }

 private:
  Pose lidar_pose() const { return state_.T_world_imu * T_imu_lidar_; }
  imu::State carried(imu::State state, TimeNs from_ns, TimeNs to_ns) const;
  Eigen::Vector3d angular_rate_rad_s() const;
  Eigen::Vector3d lever_velocity_m_s(const imu::State& at_stamp) const;
  Eigen::Vector3d mean_specific_force_m_s2() const;
  void add_noise(const imu::Step& step);
  void add_velocity_noise(double variance_m2_s2, double lead_s);
  void normalise_gravity();
  void keep_resting();
  void track_standing();
  void track_unexplained(const Eigen::Vector3d& velocity_change_m_s);

  ImuOptions options_;
  MotionNoise noise_;
  Pose T_imu_lidar_;
  const imu::History* imu_;
  ScanSpan span_;
  double dt_s_ = 0;
  double steps_s2_ = 0;  ///< The sum of the squared steps of the last prediction.
  double rest_left_s_;   ///< For how long a start at rest may still be held.
  Eigen::Vector3d unexplained_m_s2_ = Eigen::Vector3d::Zero();
  /// What the accelerometer read when the sensor last stood, for as long as the IMU feels no
  /// change.
  std::optional<Eigen::Vector3d> standing_force_m_s2_;
  double standing_s_ = 0;
  double age_s_ = 0;         ///< The time since the model began.
  bool has_learnt_ = false;  ///< Whether a scan has corrected it, or the model before it.
  imu::State state_;
  imu::State::Matrix covariance_ = imu::State::Matrix::Zero();
};

}  // namespace rvoxel::estimation
