#include "io/stream/imu_units.hpp"

#include <algorithm>

#include "core/time.hpp"

namespace rvoxel::io {
namespace {

using ImuSpan = std::span<const ImuSample>;
using ImuReading = Eigen::Vector3d ImuSample::*;

constexpr ImuReading kRateReading = &ImuSample::angular_rate_rad_s;
constexpr ImuReading kAccelerationReading = &ImuSample::acceleration_m_s2;
constexpr std::size_t kFewestSamplesToJudge = 20;

/// Of the norms of `vector(0)` to `vector(count - 1)`.
template <class Vector>
double norm_quantile(std::size_t count, double share, Vector vector) {
  std::vector<double> norms(count);
  for (std::size_t i = 0; i < count; ++i) norms[i] = vector(i).norm();
  std::ranges::sort(norms);
  return norms[static_cast<std::size_t>(share * static_cast<double>(count - 1))];
}

/// The typical second difference: noise and vibration, without smooth motion.
double roughness(ImuSpan samples, ImuReading reading) {
  return norm_quantile(samples.size() - 2, 0.5, [&](std::size_t i) -> Eigen::Vector3d {
    return samples[i].*reading - 2 * (samples[i + 1].*reading) + samples[i + 2].*reading;
  });
}

/// How far a reading typically strays from its first value.
double wander(ImuSpan samples, ImuReading reading) {
  return norm_quantile(samples.size(), 0.5, [&](std::size_t i) -> Eigen::Vector3d {
    return samples[i].*reading - samples[0].*reading;
  });
}

/// No platform that a LiDAR can map from keeps up 12 rad/s, which is two turns a second.
bool is_too_fast_for_radians(ImuSpan samples) {
  const auto rate = [&](std::size_t i) { return samples[i].angular_rate_rad_s; };
  return norm_quantile(samples.size(), 0.9, rate) > 12;
}

/// A recording may rest for no longer than this.
ImuSpan first_half_second(ImuSpan samples) {
  const auto later = std::ranges::find_if(samples, [&](const ImuSample& sample) {
    return sample.time_ns - samples[0].time_ns > kNsPerSecond / 2;
  });
  return samples.first(std::max<std::size_t>(later - samples.begin(), kFewestSamplesToJudge));
}

}  // namespace

double typical_acceleration(ImuSpan samples) {
  return norm_quantile(samples.size(), 0.5,
                       [&](std::size_t i) { return samples[i].acceleration_m_s2; });
}

bool reports_degrees(ImuSpan first, double to_m_s2,
                     const std::function<std::vector<ImuSample>()>& read_on) {
  if (is_too_fast_for_radians(first)) return true;
  if (first.size() < kFewestSamplesToJudge) return false;

  // A gyroscope's noise in rad/s is about a tenth of its accelerometer's in m/s², and so in deg/s
  // several times as large.
  const ImuSpan start = first_half_second(first);
  const double rate_noise = roughness(start, kRateReading);
  const double acceleration_noise_m_s2 = roughness(start, kAccelerationReading) * to_m_s2;
  if (rate_noise > 0 && rate_noise < 0.5 * acceleration_noise_m_s2) return false;
  const bool rests = wander(start, kAccelerationReading) * to_m_s2 < 0.3 &&
                     wander(start, kRateReading) < 2 * rate_noise;
  if (rests && rate_noise > std::max(0.1, 1.5 * acceleration_noise_m_s2)) return true;

  // Some IMUs filter their noise away, or report zeros at rest: only motion tells.
  constexpr TimeNs kLongestWaitNs = 120 * kNsPerSecond;
  for (std::vector<ImuSample> later = read_on(); later.size() >= kFewestSamplesToJudge;
       later = read_on()) {
    if (is_too_fast_for_radians(later)) return true;
    if (later.back().time_ns - first[0].time_ns > kLongestWaitNs) break;
  }
  return false;
}

}  // namespace rvoxel::io
