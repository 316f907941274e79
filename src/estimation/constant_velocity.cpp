#include "estimation/constant_velocity.hpp"

#include "core/time.hpp"

namespace rvoxel::estimation {

ConstantVelocity::State ConstantVelocity::State::after(double dt_s) const {
  State later = *this;
  later.pose.linear() *= so3::exp(rates.head<3>() * dt_s);
  later.pose.translation() += rates.tail<3>() * dt_s;
  return later;
}

Matrix6d ConstantVelocity::State::pose_by_rates(double dt_s) const {
  Matrix6d jacobian = Matrix6d::Identity() * dt_s;
  jacobian.topLeftCorner<3, 3>() =
      pose.linear() * so3::right_jacobian(-rates.head<3>() * dt_s) * dt_s;
  return jacobian;
}

ConstantVelocity::ConstantVelocity(const FilterOptions& options, const ScanSpan& span,
                                   const Kinematics& kinematics, Start start)
    : noise_({options.angular_rate_noise_rad2_s4, options.velocity_noise_m2_s4},
             options.calm_noise_share, options.adaptive_noise, start == Start::kAtRest),
      span_(span) {
  state_.pose = kinematics.T_world_lidar;
  state_.rates.head<3>() = kinematics.angular_rate_lidar_rad_s;
  state_.rates.tail<3>() = kinematics.velocity_world_m_s;
  state_ = state_.after(span.middle_s());
  const double rate_sigma_rad_s = start == Start::kAtRest ? 0.005 : 1;
  covariance_.bottomRightCorner<6, 6>() =
      isotropic_covariance(rate_sigma_rad_s, velocity_sigma_m_s(start));
}

std::unique_ptr<MotionModel> ConstantVelocity::clone() const {
  return std::make_unique<ConstantVelocity>(*this);
}

void ConstantVelocity::predict(const ScanSpan& span) {
  dt_s_ = to_seconds(span.time_ns - span_.time_ns) + span.middle_s() - span_.middle_s();
  span_ = span;
  pose_by_rates_ = state_.pose_by_rates(dt_s_);
  state_ = state_.after(dt_s_);
  covariance_.topRows<6>() += pose_by_rates_.lazyProduct(covariance_.bottomRows<6>()).eval();
  covariance_.leftCols<6>() +=
      covariance_.rightCols<6>().lazyProduct(pose_by_rates_.transpose()).eval();

  add_rate_noise(rate_change_in_a_step().diagonal());
}

// The noise acts at the start of the step, so that a long step is uncertain at once.
void ConstantVelocity::add_rate_noise(const Vector6d& variances) {
  Eigen::Matrix<double, 12, 6> effect;
  effect.topRows<6>() = pose_by_rates_;
  effect.bottomRows<6>().setIdentity();
  covariance_ += (effect * variances.asDiagonal()).eval().lazyProduct(effect.transpose());
}

PoseBelief ConstantVelocity::belief() const {
  return {state_.pose, covariance_.topLeftCorner<6, 6>()};
}

void ConstantVelocity::inflate(const Vector6d& innovation) {
  const double per_s = 1 / std::max(std::abs(dt_s_), 1e-3);
  add_rate_noise(
      isotropic_covariance(innovation.head<3>().norm() * per_s, innovation.tail<3>().norm() * per_s)
          .diagonal());
}

void ConstantVelocity::correct(const PoseBelief& posterior) {
  const Vector6d change =
      condition_on_pose<12>(covariance_, Eigen::Matrix<double, 6, 12>::Identity(), state_.pose,
                            posterior)
          .tail<6>();
  state_.pose = posterior.pose;
  state_.rates += change;
  noise_.learn(change, dt_s_ * dt_s_);  // Any one axis may have to bear the whole change.
}

void ConstantVelocity::jump(const PoseBelief& posterior) {
  state_.pose = posterior.pose;
  covariance_.topRows<6>().setZero();
  covariance_.leftCols<6>().setZero();
  covariance_.topLeftCorner<6, 6>() = posterior.covariance;
}

// The rates come from the step since the last scan, and may have changed as much as they lately
// did.
Matrix6d ConstantVelocity::skew_covariance() const {
  return isotropic_covariance(std::sqrt(noise_.angular()) * dt_s_,
                              std::sqrt(noise_.linear()) * dt_s_);
}

// The noise falls only while the sensor stands. In foliage a scan finds planes wherever it is put,
// and so confirms a prediction that is a little wrong. The learnt noise would then fall, until the
// prediction alone steers.
Matrix6d ConstantVelocity::rate_change_in_a_step() const {
  constexpr double kMovingMS = 0.2;
  constexpr double kMovingRadS = 0.1;
  // A deviation of this much lets the coarse alignment use its widest basin. More would only start
  // a search at every long step.
  const Eigen::Array2d enough_rad_m(5 * kRadPerDeg, 0.15);
  const double motion = state_.rates.head<3>().squaredNorm() / (kMovingRadS * kMovingRadS) +
                        state_.rates.tail<3>().squaredNorm() / (kMovingMS * kMovingMS);
  const Eigen::Array2d least = (std::min(motion, 1.0) * noise_.set())
                                   .min((enough_rad_m / std::max(dt_s_ * dt_s_, 1e-9)).square());
  return isotropic_covariance(std::sqrt(std::max(noise_.angular(), least[0])) * dt_s_,
                              std::sqrt(std::max(noise_.linear(), least[1])) * dt_s_);
}

void ConstantVelocity::correct_rates(const Vector6d& change) {
  state_.rates.head<3>() += state_.pose.linear().transpose() * change.head<3>();
  state_.rates.tail<3>() += change.tail<3>();
}

std::vector<Pose> ConstantVelocity::path(std::size_t count) const {
  const Pose T_middle_world = state_.pose.inverse();
  std::vector<Pose> poses(count);
  for (std::size_t k = 0; k < count; ++k) {
    const double share = static_cast<double>(k) / static_cast<double>(count - 1) - 0.5;
    poses[k] = T_middle_world * state_.after(share * (span_.last_s - span_.first_s)).pose;
  }
  return poses;
}

Kinematics ConstantVelocity::kinematics() const {
  return {.T_world_lidar = state_.after(-span_.middle_s()).pose,
          .velocity_world_m_s = state_.rates.tail<3>(),
          .angular_rate_lidar_rad_s = state_.rates.head<3>()};
}

}  // namespace rvoxel::estimation
