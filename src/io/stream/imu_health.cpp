#include "io/stream/imu_health.hpp"

#include <fmt/format.h>

#include <cmath>

namespace rvoxel::io {
namespace {

// No motion comes and goes within one sample by this much.
constexpr double kSpikeRadS = 5;
constexpr double kSpikeMS2 = 100;

// No IMU's range ends below these, and a coarse one at rest repeats its readings.
constexpr double kLeastRangeRadS = 0.1;
constexpr double kLeastRangeMS2 = 15;
constexpr std::size_t kFewestClippedSamples = 10;

/// Of the mean vibration along an axis. It is well above what a vehicle or a damped mount passes
/// on.
constexpr double kHeavyVibrationMS2 = 7;
constexpr std::size_t kVibrationSamples = 200;

}  // namespace

bool is_spike(const ImuSample& before, const ImuSample& sample, const ImuSample& after) {
  const auto leaps = [&](Eigen::Vector3d ImuSample::*reading, double least) {
    const double leap = (sample.*reading - before.*reading).norm();
    return leap > least && (after.*reading - before.*reading).norm() < leap / 10;
  };
  return leaps(&ImuSample::angular_rate_rad_s, kSpikeRadS) ||
         leaps(&ImuSample::acceleration_m_s2, kSpikeMS2);
}

bool ImuHealth::Ceiling::clips(const Eigen::Vector3d& reading, const Eigen::Vector3d& before) {
  // A repeated sample says nothing.
  if (reading == before) return false;
  const double largest = reading.cwiseAbs().maxCoeff();
  if (largest > size) {
    *this = {.size = largest};
  } else if (largest == size) {
    ++at;
  } else if (largest > 0.9 * size) {
    ++just_below;
  }
  return at >= kFewestClippedSamples && at > just_below;
}

void ImuHealth::add(const ImuSample& sample) {
  if (samples_ >= 1) watch_clipping(sample);
  if (samples_ >= 2) watch_vibration(sample);
  ++samples_;
  last_ = {sample, last_[0]};
}

void ImuHealth::watch_clipping(const ImuSample& sample) {
  const auto warn = [&](const std::string& sensor, double size, std::string_view unit) {
    findings_.warn(
        sensor, fmt::format("the {} of IMU {} saturates: its readings are clipped at {:.3g} {}, "
                            "first at {}; choose a wider range in its driver, or run with --no-imu",
                            sensor, name_, size, unit, stamp_text(sample.time_ns)));
  };
  if (rate_ceiling_.clips(sample.angular_rate_rad_s, last_[0].angular_rate_rad_s) &&
      rate_ceiling_.size > kLeastRangeRadS) {
    warn("gyroscope", rate_ceiling_.size, "rad/s");
  }
  if (acceleration_ceiling_.clips(sample.acceleration_m_s2, last_[0].acceleration_m_s2) &&
      acceleration_ceiling_.size > kLeastRangeMS2) {
    warn("accelerometer", acceleration_ceiling_.size, "m/s2");
  }
}

// The second difference removes smooth motion, and is √6 times as large as white noise.
void ImuHealth::watch_vibration(const ImuSample& sample) {
  const Eigen::Vector3d second_difference_m_s2 =
      sample.acceleration_m_s2 - 2 * last_[0].acceleration_m_s2 + last_[1].acceleration_m_s2;
  roughness_sum_m_s2_ += second_difference_m_s2.cwiseAbs().mean() / std::sqrt(6.0);
  if (samples_ % kVibrationSamples != 0) return;
  const double vibration_m_s2 = roughness_sum_m_s2_ / kVibrationSamples;
  roughness_sum_m_s2_ = 0;
  if (vibration_m_s2 < kHeavyVibrationMS2) return;
  findings_.warn("vibration",
                 fmt::format("IMU {} is shaken by a vibration of about {:.0f} m/s2, first at {}; "
                             "damp its mount, and compare the result with that of --no-imu",
                             name_, vibration_m_s2, stamp_text(sample.time_ns)));
}

}  // namespace rvoxel::io
