#include "odometry/motions.hpp"

namespace rvoxel {

using estimation::ScanSpan;
using estimation::Start;

bool Motions::can_use_imu(const ScanSpan& span) const {
  return watch_.trusts_imu() && imu_.has_sample_near(span.time_ns + to_nanoseconds(span.first_s)) &&
         imu_.has_sample_near(span.time_ns + to_nanoseconds(span.last_s));
}

void Motions::start(const ScanSpan& span, const estimation::Kinematics& kinematics, Start how) {
  // Without the gyroscope the heading of a new map is a guess, and so is gravity's place in it.
  if (!is_inertial_) inertial_.reset();
  span_ = span;
  steady_ = std::make_unique<estimation::ConstantVelocity>(options_.filter, span, kinematics, how);
  is_inertial_ = can_use_imu(span);
  if (is_inertial_) start_inertial(kinematics, how);
  watch_.interrupt();
}

void Motions::start_inertial(const estimation::Kinematics& kinematics, Start how) {
  inertial_ = std::make_unique<estimation::Inertial>(
      options_, imu_, span_, kinematics, how, dynamic_cast<estimation::Inertial*>(inertial_.get()));
}

// The IMU takes the lead once it covers two scans in a row.
void Motions::predict(const ScanSpan& span) {
  const bool takes_lead = !is_inertial_ && can_use_imu(span_) && can_use_imu(span);
  if (takes_lead)
    start_inertial(steady_->kinematics(), inertial_ ? Start::kTracked : Start::kGuessed);
  is_inertial_ = takes_lead || (is_inertial_ && can_use_imu(span));
  before_ns_ = std::exchange(span_, span).middle_ns();
  steady_->predict(span);
  if (is_inertial_) inertial_->predict(span);
}

void Motions::set_imu_aside() {
  is_inertial_ = false;
  watch_.distrust();
}

void Motions::adopt(std::unique_ptr<estimation::MotionModel> corrected) {
  const PoseBelief belief = corrected->belief();
  if (is_inertial_) steady_->correct(belief);
  (is_inertial_ ? inertial_ : steady_) = std::move(corrected);
  if (!options_.tracking.imu_watch || !inertial_) return;
  const Pose T_imu_lidar = options_.imu.T_imu_lidar.value_or(Pose::Identity());
  watch_.add(span_, belief.pose.linear() * so3::normalized(T_imu_lidar.linear()).transpose(),
             dynamic_cast<estimation::Inertial&>(*inertial_).gyroscope_bias_rad_s());
}

}  // namespace rvoxel
