#include "estimation/constant_velocity.hpp"

#include "core/time.hpp"

namespace rvoxel::estimation {
namespace {

constexpr double kStartRateSigmaRadS = 1;
constexpr double kNoiseLearningRate = 0.2;

}  // namespace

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

ConstantVelocity::ConstantVelocity(const FilterOptions& options, const Sweep& sweep,
                                   const Kinematics& start)
    : options_(options), sweep_(sweep) {
  state_.pose = start.T_world_lidar;
  state_.rates.head<3>() = start.angular_rate_lidar_rad_s;
  state_.rates.tail<3>() = start.velocity_world_m_s;
  state_ = state_.after(sweep.middle_s());
  covariance_.bottomRightCorner<6, 6>() =
      isotropic_covariance(kStartRateSigmaRadS, kStartVelocitySigmaMS);
}

std::unique_ptr<MotionModel> ConstantVelocity::clone() const {
  return std::make_unique<ConstantVelocity>(*this);
}

void ConstantVelocity::predict(const Sweep& sweep) {
  dt_s_ = to_seconds(sweep.time_ns - sweep_.time_ns) + sweep.middle_s() - sweep_.middle_s();
  sweep_ = sweep;
  pose_by_rates_ = state_.pose_by_rates(dt_s_);
  state_ = state_.after(dt_s_);
  covariance_.topRows<6>() += pose_by_rates_.lazyProduct(covariance_.bottomRows<6>()).eval();
  covariance_.leftCols<6>() +=
      covariance_.rightCols<6>().lazyProduct(pose_by_rates_.transpose()).eval();

  const Eigen::Array2d noise = seen_noise_.max(
      Eigen::Array2d(options_.angular_rate_noise_rad2_s4, options_.velocity_noise_m2_s4));
  add_rate_noise(
      isotropic_covariance(std::sqrt(noise[0]) * dt_s_, std::sqrt(noise[1]) * dt_s_).diagonal());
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

void ConstantVelocity::widen(const Vector6d& surprise) {
  const double per_s = 1 / std::max(std::abs(dt_s_), 1e-3);
  add_rate_noise(
      isotropic_covariance(surprise.head<3>().norm() * per_s, surprise.tail<3>().norm() * per_s)
          .diagonal());
}

void ConstantVelocity::correct(const PoseBelief& posterior) {
  const Vector6d change =
      condition_on_pose<12>(covariance_, Eigen::Matrix<double, 6, 12>::Identity(), state_.pose,
                            posterior)
          .tail<6>();
  state_.pose = posterior.pose;
  state_.rates += change;
  // The first change is the unknown start, not an acceleration.
  if (options_.adaptive_noise && rates_known_) {
    const Eigen::Array2d seen(change.head<3>().squaredNorm(), change.tail<3>().squaredNorm());
    seen_noise_ += kNoiseLearningRate * (seen / std::max(dt_s_ * dt_s_, 1e-6) - seen_noise_);
  }
  rates_known_ = true;
}

void ConstantVelocity::jump(const PoseBelief& posterior) {
  state_.pose = posterior.pose;
  covariance_.topRows<6>().setZero();
  covariance_.leftCols<6>().setZero();
  covariance_.topLeftCorner<6, 6>() = posterior.covariance;
}

std::vector<Pose> ConstantVelocity::path(std::size_t count) const {
  const Pose T_middle_world = state_.pose.inverse();
  std::vector<Pose> poses(count);
  for (std::size_t k = 0; k < count; ++k) {
    const double share = static_cast<double>(k) / static_cast<double>(count - 1) - 0.5;
    poses[k] = T_middle_world * state_.after(share * (sweep_.last_s - sweep_.first_s)).pose;
  }
  return poses;
}

Kinematics ConstantVelocity::kinematics() const {
  return {.T_world_lidar = state_.after(-sweep_.middle_s()).pose,
          .velocity_world_m_s = state_.rates.tail<3>(),
          .angular_rate_lidar_rad_s = state_.rates.head<3>()};
}

}  // namespace rvoxel::estimation
