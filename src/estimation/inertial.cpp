#include "estimation/inertial.hpp"

#include <algorithm>
#include <utility>

#include "core/time.hpp"

namespace rvoxel::estimation {
namespace {

using Part = imu::State::Part;

constexpr double kStartGyroscopeBiasSigmaRadS = 0.03;
constexpr double kStartAccelerometerBiasSigmaMS2 = 0.3;
constexpr double kStartGravitySigmaMS2 = 3;
constexpr double kRestingGravitySigmaMS2 = 0.3;

// Enough to learn the biases. Held for longer, a slow creep would drag the map along.
constexpr double kLongestRestS = 1;

constexpr double kStandingMS = 0.05;

// The variance of the unseen acceleration and angular rate across a gap.
constexpr double kGapNoise = 1;

// A scan that is not deskewed is smeared by the motion, and no IMU can be held to its pose.
double least_noise_share(const FilterOptions& options, const ScanSpan& span) {
  return span.last_s > span.first_s ? options.calm_noise_share : 1;
}

void add_variance(imu::State::Matrix& covariance, Part part, double variance) {
  covariance.diagonal().segment<3>(part).array() += variance;
}

}  // namespace

Inertial::Inertial(const OdometryOptions& options, const imu::History& imu, const ScanSpan& span,
                   const Kinematics& kinematics, Start start, const Inertial* earlier)
    : options_(options.imu),
      noise_({options_.gyroscope_noise_rad2_s2, options_.accelerometer_noise_m2_s4},
             least_noise_share(options.filter, span), false, start == Start::kAtRest),
      T_imu_lidar_(options_.T_imu_lidar.value_or(Pose::Identity())),
      imu_(&imu),
      span_(span),
      rest_left_s_(start == Start::kAtRest ? kLongestRestS : 0) {
  T_imu_lidar_.linear() = so3::normalized(T_imu_lidar_.linear());
  state_.T_world_imu = kinematics.T_world_lidar * T_imu_lidar_.inverse();
  state_.velocity_m_s = kinematics.velocity_world_m_s - lever_velocity_m_s(state_);
  state_.gravity_m_s2 = -mean_specific_force_m_s2();
  add_variance(covariance_, Part::kVelocity, std::pow(velocity_sigma_m_s(start), 2));
  add_variance(covariance_, Part::kGyroscopeBias, std::pow(kStartGyroscopeBiasSigmaRadS, 2));
  add_variance(covariance_, Part::kAccelerometerBias, std::pow(kStartAccelerometerBiasSigmaMS2, 2));
  add_variance(
      covariance_, Part::kGravity,
      std::pow(start == Start::kAtRest ? kRestingGravitySigmaMS2 : kStartGravitySigmaMS2, 2));
  if (earlier != nullptr && earlier->has_learnt_) {
    constexpr int kKept = imu::State::kSize - Part::kGyroscopeBias;
    covariance_.bottomRightCorner<kKept, kKept>() =
        earlier->covariance_.bottomRightCorner<kKept, kKept>();
    state_.gyroscope_bias_rad_s = earlier->state_.gyroscope_bias_rad_s;
    state_.accelerometer_bias_m_s2 = earlier->state_.accelerometer_bias_m_s2;
    state_.gravity_m_s2 = earlier->state_.gravity_m_s2;
    has_learnt_ = true;
  }
  normalise_gravity();
  state_ = carried(state_, span.time_ns, span.middle_ns());
}

std::unique_ptr<MotionModel> Inertial::clone() const {
  return std::make_unique<Inertial>(*this);
}

void Inertial::predict(const ScanSpan& span) {
  steps_s2_ = 0;
  for (const imu::Step& step : imu_->steps(span_.middle_ns(), span.middle_ns())) {
    // F P Fᵀ = F (F P)ᵀ, as P is symmetric.
    state_.apply_transition(step, covariance_);
    covariance_.transposeInPlace();
    state_.apply_transition(step, covariance_);
    add_noise(step);
    state_.advance(step);
  }
  dt_s_ = to_seconds(span.middle_ns() - span_.middle_ns());
  span_ = span;
}

void Inertial::add_noise(const imu::Step& step) {
  const double dt2 = step.dt_s * step.dt_s;
  const double gap_noise = step.measured ? 0 : kGapNoise;
  steps_s2_ += dt2;
  add_variance(covariance_, Part::kRotation, (noise_.angular() + gap_noise) * dt2);
  add_velocity_noise((noise_.linear() + gap_noise) * dt2, step.dt_s / 2);
  add_variance(covariance_, Part::kGyroscopeBias, options_.gyroscope_bias_noise_rad2_s4 * dt2);
  add_variance(covariance_, Part::kAccelerometerBias,
               options_.accelerometer_bias_noise_m2_s6 * dt2);
}

// An unknown change of velocity that happened `lead_s` ago.
void Inertial::add_velocity_noise(double variance_m2_s2, double lead_s) {
  add_variance(covariance_, Part::kVelocity, variance_m2_s2);
  add_variance(covariance_, Part::kPosition, variance_m2_s2 * lead_s * lead_s);
  const Eigen::Matrix3d shared = Eigen::Matrix3d::Identity() * (variance_m2_s2 * lead_s);
  covariance_.block<3, 3>(Part::kPosition, Part::kVelocity) += shared;
  covariance_.block<3, 3>(Part::kVelocity, Part::kPosition) += shared;
}

PoseBelief Inertial::belief() const {
  const Matrix6d jacobian = state_.lidar_jacobian(T_imu_lidar_).leftCols<6>();
  return {lidar_pose(), jacobian * covariance_.topLeftCorner<6, 6>() * jacobian.transpose()};
}

void Inertial::inflate(const Vector6d& innovation) {
  if (!innovation.isZero()) rest_left_s_ = 0;
  add_variance(covariance_, Part::kRotation, innovation.head<3>().squaredNorm());
  add_velocity_noise(innovation.tail<3>().squaredNorm() / std::max(dt_s_ * dt_s_, 1e-6), dt_s_);
}

void Inertial::correct(const PoseBelief& posterior) {
  const imu::State::Error change = condition_on_pose<imu::State::kSize>(
      covariance_, state_.lidar_jacobian(T_imu_lidar_), lidar_pose(), posterior);
  Vector6d driven;
  driven << change.segment<3>(Part::kRotation), change.segment<3>(Part::kVelocity);
  noise_.learn(driven, 3 * steps_s2_);  // A sensor's noise is shared evenly by the axes.
  track_unexplained(change.segment<3>(Part::kVelocity));
  has_learnt_ = true;
  state_.add(change);
  state_.T_world_imu = posterior.pose * T_imu_lidar_.inverse();
  if (rest_left_s_ > 0) keep_resting();
  normalise_gravity();
  track_standing();
}

bool Inertial::contradicts_scans() const {
  constexpr double kMostUnexplainedMS2 = 0.5;  // Twice the most that a sound IMU has shown.
  return unexplained_m_s2_.norm() > kMostUnexplainedMS2 ||
         (standing_force_m_s2_ && state_.velocity_m_s.norm() > 3 * kStandingMS);
}

// Lorries that pull away all round a standing car drag its scans along, so gently that the estimate
// of gravity takes it up. But a sensor that has stood cannot move off without its IMU feeling that.
void Inertial::track_standing() {
  constexpr double kShortestStandS = 1;
  constexpr double kFeltMS2 = 0.08;
  if (state_.velocity_m_s.norm() < kStandingMS) {
    standing_s_ += dt_s_;
  } else {
    standing_s_ = 0;
  }
  if (!standing_force_m_s2_ && standing_s_ < kShortestStandS) return;
  const Eigen::Vector3d force_m_s2 =
      state_.T_world_imu.linear().transpose() * mean_specific_force_m_s2();
  if (!standing_force_m_s2_) standing_force_m_s2_ = force_m_s2;
  if ((force_m_s2 - *standing_force_m_s2_).norm() > kFeltMS2) standing_force_m_s2_.reset();
}

// The mean of the velocity's corrections for each second. Noise cancels out of it, and a lasting
// disagreement does not.
void Inertial::track_unexplained(const Eigen::Vector3d& velocity_change_m_s) {
  constexpr double kSettlingS = 2;  // Until then the corrections find the velocity and gravity.
  constexpr double kMemoryS = 1;
  constexpr double kMostMS2 = 2;  // Keeps one large correction from passing for a lasting one.
  const bool settled = age_s_ >= kSettlingS;
  age_s_ += dt_s_;
  if (!settled || dt_s_ <= 0) return;
  Eigen::Vector3d now_m_s2 = velocity_change_m_s / dt_s_;
  now_m_s2 *= kMostMS2 / std::max(now_m_s2.norm(), kMostMS2);
  unexplained_m_s2_ += (1 - std::exp(-dt_s_ / kMemoryS)) * (now_m_s2 - unexplained_m_s2_);
}

// Measures the velocity as zero for as long as the IMU and the scans agree with that. Until the
// biases are known, they would carry the sensor along a corridor.
void Inertial::keep_resting() {
  constexpr double kTrembleMS = 0.003;
  constexpr double kMostSigmasSquared = 11.3;  // 99 % of χ² with three degrees of freedom.
  const Eigen::Matrix<double, 3, imu::State::kSize> shared =
      covariance_.middleRows<3>(Part::kVelocity);
  const Eigen::Matrix3d weight = (shared.middleCols<3>(Part::kVelocity) +
                                  kTrembleMS * kTrembleMS * Eigen::Matrix3d::Identity())
                                     .inverse();
  const bool rests = state_.velocity_m_s.dot(weight * state_.velocity_m_s) < kMostSigmasSquared;
  rest_left_s_ = rests ? rest_left_s_ - dt_s_ : 0;
  if (!rests) return;
  const Eigen::Matrix<double, imu::State::kSize, 3> gain = shared.transpose().lazyProduct(weight);
  state_.add(-gain.lazyProduct(state_.velocity_m_s));
  covariance_ -= gain.lazyProduct(shared);
}

void Inertial::jump(const PoseBelief& posterior) {
  rest_left_s_ = 0;
  const Vector6d innovation = minus(posterior.pose, lidar_pose());
  add_variance(covariance_, Part::kRotation, innovation.head<3>().squaredNorm());
  add_variance(covariance_, Part::kPosition, innovation.tail<3>().squaredNorm());
  correct(posterior);
}

// Only gravity's direction is unknown.
void Inertial::normalise_gravity() {
  const Eigen::Vector3d down =
      state_.gravity_m_s2.norm() > 0 ? state_.gravity_m_s2.normalized() : Eigen::Vector3d(0, 0, -1);
  state_.gravity_m_s2 = imu::kGravityMS2 * down;
  const Eigen::Matrix3d across = Eigen::Matrix3d::Identity() - down * down.transpose();
  auto rows = covariance_.middleRows<3>(Part::kGravity);
  auto columns = covariance_.middleCols<3>(Part::kGravity);
  rows = across.lazyProduct(rows).eval();
  columns = columns.lazyProduct(across).eval();
}

std::vector<Pose> Inertial::path(std::size_t count) const {
  const Pose T_lidar_world = lidar_pose().inverse();
  const double step_s = (span_.last_s - span_.first_s) / static_cast<double>(count - 1);
  std::vector<Pose> poses(count);
  imu::State state = state_;
  TimeNs now_ns = span_.middle_ns();
  for (std::size_t k = 0; k < count; ++k) {
    const TimeNs then_ns =
        span_.time_ns + to_nanoseconds(span_.first_s + static_cast<double>(k) * step_s);
    state = carried(state, std::exchange(now_ns, then_ns), then_ns);
    poses[k] = T_lidar_world * state.T_world_imu * T_imu_lidar_;
  }
  return poses;
}

Kinematics Inertial::kinematics() const {
  const imu::State at_stamp = carried(state_, span_.middle_ns(), span_.time_ns);
  return {.T_world_lidar = at_stamp.T_world_imu * T_imu_lidar_,
          .velocity_world_m_s = at_stamp.velocity_m_s + lever_velocity_m_s(at_stamp),
          .angular_rate_lidar_rad_s = T_imu_lidar_.linear().transpose() * angular_rate_rad_s(),
          .gyroscope_bias_rad_s = state_.gyroscope_bias_rad_s,
          .accelerometer_bias_m_s2 = state_.accelerometer_bias_m_s2};
}

imu::State Inertial::carried(imu::State state, TimeNs from_ns, TimeNs to_ns) const {
  for (const imu::Step& step : imu_->steps(from_ns, to_ns)) state.advance(step);
  return state;
}

// At the scan's stamp, in the IMU's frame.
Eigen::Vector3d Inertial::angular_rate_rad_s() const {
  return imu_->at(span_.time_ns).angular_rate_rad_s - state_.gyroscope_bias_rad_s;
}

// How much faster the LiDAR moves than the IMU.
Eigen::Vector3d Inertial::lever_velocity_m_s(const imu::State& at_stamp) const {
  return at_stamp.T_world_imu.linear() * angular_rate_rad_s().cross(T_imu_lidar_.translation());
}

// Over the last tenth of a second, along the world's axes.
Eigen::Vector3d Inertial::mean_specific_force_m_s2() const {
  constexpr double kWindowS = 0.1;
  imu::State state;
  state.T_world_imu = state_.T_world_imu;
  for (imu::Step step : imu_->steps(span_.time_ns, span_.time_ns - to_nanoseconds(kWindowS))) {
    step.measured = true;
    state.advance(step);
  }
  return -state.velocity_m_s / kWindowS;
}

}  // namespace rvoxel::estimation
