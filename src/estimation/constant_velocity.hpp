#pragma once

#include <rvoxel/core/options.hpp>

#include "estimation/motion_model.hpp"
#include "estimation/motion_noise.hpp"

namespace rvoxel::estimation {

/// Motion without an IMU: constant velocity in the world frame and angular rate in the LiDAR's.
class ConstantVelocity final : public MotionModel {
 public:
  ConstantVelocity(const FilterOptions& options, const ScanSpan& span, const Kinematics& kinematics,
                   Start start = Start::kGuessed);

  std::unique_ptr<MotionModel> clone() const override;
  void predict(const ScanSpan& span) override;
  PoseBelief belief() const override;
  void inflate(const Vector6d& innovation) override;
  void correct(const PoseBelief& posterior) override;
  void jump(const PoseBelief& posterior) override;
  Matrix6d skew_covariance() const override;
  void correct_rates(const Vector6d& change) override;
  std::vector<Pose> path(std::size_t count) const override;
  Kinematics kinematics() const override;

  /// The error state is the pose's, then the angular rate's and the velocity's.
  struct State {
    Pose pose;
    Vector6d rates;

    State after(double dt_s) const;
    /// The derivative of `after`'s pose by the rates; by the pose it is the identity.
    Matrix6d pose_by_rates(double dt_s) const;
  };

 private:
  Matrix6d rate_change_in_a_step() const;  ///< Its covariance: the process noise.
  void add_rate_noise(const Vector6d& variances);

  MotionNoise noise_;
  ScanSpan span_;
  double dt_s_ = 0;
  State state_;
  Eigen::Matrix<double, 12, 12> covariance_ = Eigen::Matrix<double, 12, 12>::Zero();
  Matrix6d pose_by_rates_ = Matrix6d::Zero();
};

}  // namespace rvoxel::estimation
