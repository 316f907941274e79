#pragma once

#include <memory>
#include <vector>

#include "core/pose_belief.hpp"
#include "core/time.hpp"

namespace rvoxel::estimation {

/// When a scan was taken: its stamp, and its first and last point's time from there.
struct ScanSpan {
  TimeNs time_ns = 0;
  double first_s = 0;
  double last_s = 0;

  double middle_s() const { return (first_s + last_s) / 2; }
  TimeNs middle_ns() const { return time_ns + to_nanoseconds(middle_s()); }
};

/// The LiDAR's motion at a scan's stamp.
struct Kinematics {
  Pose T_world_lidar = Pose::Identity();
  Eigen::Vector3d velocity_world_m_s = Eigen::Vector3d::Zero();
  Eigen::Vector3d angular_rate_lidar_rad_s = Eigen::Vector3d::Zero();
  Eigen::Vector3d gyroscope_bias_rad_s = Eigen::Vector3d::Zero();
  Eigen::Vector3d accelerometer_bias_m_s2 = Eigen::Vector3d::Zero();
};

/// What a new model knows of the motion that it starts with.
enum class Start {
  kGuessed,  ///< A recording may start at any speed.
  kTracked,  ///< The scans have told the velocity.
  kAtRest,
};

inline double velocity_sigma_m_s(Start start) {
  if (start == Start::kGuessed) return 20;
  return start == Start::kTracked ? 0.3 : 0.02;
}

/// The state of the error-state Kalman filter, and how it moves between scans.
///
/// A scan tells only the LiDAR's pose. So the iterated update runs on the pose alone, and `correct`
/// carries its result to the rest of the state, which equals updating all of it together.
class MotionModel {
 public:
  virtual ~MotionModel() = default;
  virtual std::unique_ptr<MotionModel> clone() const = 0;

  /// Moves the state to the next scan.
  virtual void predict(const ScanSpan& span) = 0;

  /// The pose that registration estimates: that at the middle of the scan. There a wrong velocity
  /// skews the deskewed scan without moving it, so it does not feed back into the next velocity.
  virtual PoseBelief belief() const = 0;

  /// Admits that the prediction may be off by as much as `innovation`, because the motion changed.
  virtual void inflate(const Vector6d& innovation) = 0;

  virtual void correct(const PoseBelief& posterior) = 0;

  /// Takes the pose and leaves the motion as it was.
  virtual void jump(const PoseBelief& posterior) = 0;

  /// Whether an IMU feels another motion than the scans have shown of late.
  virtual bool contradicts_scans() const { return false; }

  /// How far the rates within the scan may be from those that deskew it; zero if they are
  /// measured.
  virtual Matrix6d skew_covariance() const { return Matrix6d::Zero(); }

  /// Adds to the rates, along the world's axes.
  virtual void correct_rates(const Vector6d& /*change*/) {}

  /// The LiDAR's poses at `count` even steps through the scan, seen from the pose of `belief`.
  virtual std::vector<Pose> path(std::size_t count) const = 0;

  virtual Kinematics kinematics() const = 0;
};

/// Conditions a state on a new belief in the pose, whose error is `jacobian` times the state's.
/// Updates `covariance` and returns the state's correction.
template <int N>
Eigen::Matrix<double, N, 1> condition_on_pose(Eigen::Matrix<double, N, N>& covariance,
                                              const Eigen::Matrix<double, 6, N>& jacobian,
                                              const Pose& predicted, const PoseBelief& posterior) {
  const Eigen::Matrix<double, 6, N> shared = jacobian.lazyProduct(covariance);
  const Matrix6d prior = shared.lazyProduct(jacobian.transpose());
  const Eigen::Matrix<double, 6, N> gain = inverse_of_covariance(prior).lazyProduct(shared);
  const Eigen::Matrix<double, 6, N> learnt = (prior - posterior.covariance).lazyProduct(gain);
  covariance -= gain.transpose().lazyProduct(learnt);
  covariance = (0.5 * (covariance + covariance.transpose())).eval();
  return gain.transpose().lazyProduct(minus(posterior.pose, predicted));
}

}  // namespace rvoxel::estimation
