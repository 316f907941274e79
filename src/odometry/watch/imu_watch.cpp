#include "odometry/watch/imu_watch.hpp"

#include <algorithm>

#include "core/so3.hpp"
#include "core/time.hpp"

namespace rvoxel::watch {
namespace {

// So many turns are compared, and so many are needed to tell a clock's error.
constexpr std::size_t kWatchedTurns = 20;
constexpr double kFewestTurns = 4;
// A smaller error of the clock does no harm, and may be the scans' own.
constexpr double kHarmlessErrorS = 0.003;
constexpr double kSureSigmas = 5;
// A stated offset may be 15 ms off and pass the check before the run.
constexpr double kNotableShiftS = 0.02;

}  // namespace

void ImuWatch::distrust() {
  is_trusted_ = false;
  turns_.clear();
}

void ImuWatch::add(const estimation::ScanSpan& span, const Eigen::Matrix3d& R_world_imu,
                   const Eigen::Vector3d& gyroscope_bias_rad_s) {
  const TimeNs now_ns = span.middle_ns();
  const std::optional<Instant> before = std::exchange(last_, {{now_ns, R_world_imu}});
  if (before && before->time_ns < now_ns && imu_.covers(before->time_ns, now_ns)) {
    Eigen::Matrix3d by_gyroscope = Eigen::Matrix3d::Identity();
    for (const imu::Step& step : imu_.coarse_steps(before->time_ns, now_ns))
      by_gyroscope *= so3::exp((step.angular_rate_rad_s - gyroscope_bias_rad_s) * step.dt_s);
    const Eigen::Matrix3d by_scans = before->R_world_imu.transpose() * R_world_imu;
    turns_.push_back(
        {so3::log(by_scans), so3::log(by_gyroscope.transpose() * by_scans),
         imu_.at(now_ns).angular_rate_rad_s - imu_.at(before->time_ns).angular_rate_rad_s});
    if (turns_.size() > kWatchedTurns) turns_.pop_front();
    // A scan without times is smeared by the motion, and its pose belongs to no exact instant.
    if (span.last_s > span.first_s) follow_clock();
    is_trusted_ = is_trusted_ || beats_constant_rate();
  }

  if (!is_trusted_) {
    findings_.report(Finding::Kind::kImuDisagrees,
                     "the scans contradict the IMU, as they do when its clock has stepped, or when "
                     "its mount is not rigid, as under a LiDAR on a motor",
                     "the LiDAR went on alone there; check the IMU's stamps and its mount");
  }
  // Wrong point times shift the scans in time, and are then the cause to name.
  if (std::ranges::count(findings_.list(), Finding::Kind::kPointTimes, &Finding::kind) > 0) return;
  if (const double shift_s = to_seconds(imu_.clock_shift_ns());
      std::abs(shift_s) > kNotableShiftS) {
    findings_.report(
        Finding::Kind::kImuClockDrifts,
        "the IMU's clock drifts from the LiDAR's, by " + decimal(-1000 * shift_s, 0) +
            " ms in the end",
        "the drift was followed as far as the turns showed it; synchronise the two clocks");
  }
}

// If the IMU's stamps are late, the gyroscope misses a turn by that time, times the change of rate.
void ImuWatch::follow_clock() {
  double changes = 0;
  double products = 0;
  double squared_products = 0;
  double misfits = 0;
  for (const Turn& turn : turns_) {
    changes += turn.rate_change_rad_s.squaredNorm();
    const double product = turn.rate_change_rad_s.dot(turn.misfit_rad);
    products += product;
    squared_products += product * product;
    misfits += turn.misfit_rad.squaredNorm();
  }
  // Several turns must show it, and not one shock.
  if (products * products <= kFewestTurns * squared_products) return;
  const double late_s = products / changes;
  // A turn about one axis may be all that there is, so each counts as one measurement.
  const double variance_s2 =
      (misfits - late_s * products) / static_cast<double>(turns_.size() - 1) / changes;
  if (std::abs(late_s) < kHarmlessErrorS ||
      late_s * late_s < kSureSigmas * kSureSigmas * variance_s2)
    return;
  imu_.shift_clock(-to_nanoseconds(late_s));
  turns_.clear();
}

// At rest or on a straight road any IMU agrees, so agreeing is not enough.
bool ImuWatch::beats_constant_rate() const {
  double by_gyroscope = 0;
  double by_last_turn = 0;
  for (std::size_t k = 1; k < turns_.size(); ++k) {
    by_gyroscope += turns_[k].misfit_rad.squaredNorm();
    by_last_turn += (turns_[k].by_scans_rad - turns_[k - 1].by_scans_rad).squaredNorm();
  }
  return turns_.size() == kWatchedTurns && 4 * by_gyroscope < by_last_turn;
}

}  // namespace rvoxel::watch
