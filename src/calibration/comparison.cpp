#include "calibration/comparison.hpp"

#include <algorithm>

#include "core/so3.hpp"
#include "core/time.hpp"

namespace rvoxel::calibration {
namespace {

/// A longer span divides the poses' noise by more, and a shorter one keeps more of a walker's sway.
constexpr double kHalfSpanS = 0.38;
constexpr double kLongestSpanS = 3;
constexpr std::size_t kFewestSpans = 12;

}  // namespace

Rig Rig::of(const Pose& T_imu_lidar) {
  const Eigen::Matrix3d rotation = so3::normalized(T_imu_lidar.linear());
  return {rotation, -rotation.transpose() * T_imu_lidar.translation()};
}

Pose Rig::T_imu_lidar() const {
  Pose pose = Pose::Identity();
  pose.linear() = R_imu_lidar;
  pose.translation() = -R_imu_lidar * lever_m;
  return pose;
}

Comparison::Comparison(std::span<const ScanResult> scans, std::span<const ImuSample> samples,
                       double reach_s)
    : reach_s_(reach_s) {
  if (scans.empty()) return;
  const TimeNs origin_ns = scans.front().time_ns;
  const auto first_from = [&](TimeNs time_ns) {
    return std::ranges::lower_bound(samples, time_ns, {}, &ImuSample::time_ns);
  };
  const TimeNs reach_ns = to_nanoseconds(reach_s);
  const TimeNs margin_ns = reach_ns + kNsPerSecond / 2;
  samples = {first_from(origin_ns - margin_ns), first_from(scans.back().time_ns + margin_ns)};
  const imu::History history(samples);

  const auto half_a_span_after = [&](auto scan) {
    return std::ranges::lower_bound(scans, scan->time_ns + to_nanoseconds(kHalfSpanS), {},
                                    &ScanResult::time_ns);
  };
  const auto is_good = [](const ScanResult& scan) { return scan.tracking == Tracking::kGood; };
  // The first scans only seed the map, and are deskewed by a guess.
  for (auto first = scans.begin() + std::min<std::ptrdiff_t>(2, std::ssize(scans));
       first != scans.end(); ++first) {
    const auto middle = half_a_span_after(first);
    const auto last = middle == scans.end() ? middle : half_a_span_after(middle);
    if (last == scans.end()) break;
    const Span span = {
        {to_seconds(first->time_ns - origin_ns), to_seconds(middle->time_ns - origin_ns),
         to_seconds(last->time_ns - origin_ns)},
        {first->T_world_lidar, middle->T_world_lidar, last->T_world_lidar},
        so3::log(middle->T_world_lidar.linear().transpose() * last->T_world_lidar.linear())};
    if (std::all_of(first, last + 1, is_good) &&
        span.times_s[2] - span.times_s[0] < kLongestSpanS &&
        history.covers(first->time_ns - reach_ns, last->time_ns + reach_ns)) {
      spans_.push_back(span);
    }
  }
  if (spans_.empty()) return;
  start_s_ = to_seconds(samples.front().time_ns - origin_ns);
  steps_ = history.coarse_steps(samples.front().time_ns, samples.back().time_ns);
}

imu::Track Comparison::track(const Eigen::Vector3d& gyroscope_bias_rad_s,
                             const Eigen::Vector3d& accelerometer_bias_m_s2) const {
  return {steps_, start_s_, gyroscope_bias_rad_s, accelerometer_bias_m_s2};
}

bool Comparison::is_usable() const {
  return spans_.size() >= kFewestSpans;
}

Eigen::Matrix3Xd Comparison::scan_turns_rad() const {
  Eigen::Matrix3Xd turns(3, spans_.size());
  for (Eigen::Index i = 0; const Span& span : spans_) turns.col(i++) = span.turn_rad;
  return turns;
}

Eigen::Matrix3Xd Comparison::imu_turns_rad(const imu::Track& track, double time_offset_s) const {
  Eigen::Matrix3Xd turns(3, spans_.size());
  for (Eigen::Index i = 0; const Span& span : spans_) {
    turns.col(i++) = so3::log(track.at(span.times_s[1] - time_offset_s).linear().transpose() *
                              track.at(span.times_s[2] - time_offset_s).linear());
  }
  return turns;
}

// The second divided difference of three positions is a weighted mean of the acceleration between
// them. Taken of both sensors, it needs neither a velocity nor a derivative of noisy poses.
Eigen::Matrix3Xd Comparison::implied_gravity_m_s2(const imu::Track& track, const Rig& rig) const {
  Eigen::Matrix3Xd gravity(3, spans_.size());
  for (Eigen::Index i = 0; const Span& span : spans_) {
    const auto& t = span.times_s;
    const auto mean_acceleration = [&](const Eigen::Vector3d& a, const Eigen::Vector3d& b,
                                       const Eigen::Vector3d& c) -> Eigen::Vector3d {
      return ((c - b) / (t[2] - t[1]) - (b - a) / (t[1] - t[0])) * (2 / (t[2] - t[0]));
    };
    const Pose middle = track.at(t[1] - rig.time_offset_s);
    const Eigen::Vector3d force_imu =
        middle.linear().transpose() *
        mean_acceleration(track.at(t[0] - rig.time_offset_s).translation(), middle.translation(),
                          track.at(t[2] - rig.time_offset_s).translation());
    const Eigen::Vector3d force_world =
        span.poses[1].linear() * (rig.R_imu_lidar.transpose() * force_imu);
    gravity.col(i++) = mean_acceleration(span.poses[0] * rig.lever_m, span.poses[1] * rig.lever_m,
                                         span.poses[2] * rig.lever_m) -
                       (rig.is_negated ? -1 : 1) * force_world;
  }
  return gravity;
}

}  // namespace rvoxel::calibration
