#include "refine/gravity.hpp"

#include <algorithm>

#include "core/so3.hpp"
#include "core/time.hpp"

namespace rvoxel::refine {
namespace {

// Over this time, an error of 0.05 m/s in the velocity tilts a reading by 0.06°.
constexpr TimeNs kWindowNs = 5 * kNsPerSecond;
constexpr TimeNs kLongestImuGapNs = kNsPerSecond / 10;

}  // namespace

bool GravityMeter::integrate(Window& window, TimeNs end_ns, const Pose& T_imu_lidar) const {
  if (samples_.empty() || samples_.front().time_ns > previous_.time_ns ||
      samples_.back().time_ns < end_ns) {
    return false;
  }
  Eigen::Matrix3d R_world_imu = previous_.T_world_lidar.linear() * T_imu_lidar.linear().transpose();
  for (std::size_t i = 1; i < samples_.size(); ++i) {
    const ImuSample& a = samples_[i - 1];
    const ImuSample& b = samples_[i];
    const double step_s =
        to_seconds(std::min(b.time_ns, end_ns) - std::max(a.time_ns, previous_.time_ns));
    if (step_s <= 0) continue;
    if (b.time_ns - a.time_ns > kLongestImuGapNs) return false;
    const Eigen::Vector3d rate_rad_s =
        (a.angular_rate_rad_s + b.angular_rate_rad_s) / 2 - previous_.gyroscope_bias_rad_s;
    const Eigen::Matrix3d half_turn = so3::exp(rate_rad_s * step_s / 2);
    R_world_imu *= half_turn;
    window.force_m_s += R_world_imu * (a.acceleration_m_s2 + b.acceleration_m_s2) * step_s / 2;
    window.rotation_s += R_world_imu * step_s;
    R_world_imu *= half_turn;
  }
  return window.force_m_s.allFinite();
}

void GravityMeter::add(const ScanResult& result, std::span<const ImuSample> samples,
                       const Pose& T_imu_lidar) {
  samples_.insert(samples_.end(), samples.begin(), samples.end());
  const bool is_good = result.tracking == Tracking::kGood;
  if (window_ && !(is_good && integrate(*window_, result.time_ns, T_imu_lidar))) window_.reset();

  if (window_) {
    const TimeNs span_ns = result.time_ns - window_->first.time_ns;
    if (!window_->middle && 2 * span_ns >= kWindowNs) {
      window_->middle.emplace(scans_, result.T_world_lidar.linear());
    }
    if (span_ns >= kWindowNs) {
      const auto& [scan, R_world_lidar] = window_->middle.value();
      const Eigen::Matrix3d mean = R_world_lidar.transpose() / to_seconds(span_ns);
      const Eigen::Vector3d gain_m_s =
          result.velocity_world_m_s - window_->first.velocity_world_m_s;
      readings_.push_back(
          {scan, mean * (window_->force_m_s - gain_m_s), mean * window_->rotation_s});
      window_.reset();
    }
  }
  // The first scans have not told the velocity yet.
  constexpr std::size_t kSettlingScans = 5;
  if (!window_ && is_good && scans_ >= kSettlingScans) window_ = Window{result};

  const auto later = std::ranges::find_if(
      samples_, [&](const ImuSample& sample) { return sample.time_ns > result.time_ns; });
  if (later != samples_.begin()) samples_.erase(samples_.begin(), later - 1);
  previous_ = result;
  ++scans_;
}

}  // namespace rvoxel::refine
