#include "estimation/imu_history.hpp"

#include <algorithm>

#include "core/time.hpp"

namespace rvoxel::estimation {
namespace {

// KITTI's synchronised drives have a sample every 0.1 s.
constexpr TimeNs kLongestImuStepNs = 250'000'000;

// Far beyond the range of any IMU.
constexpr double kMaxAngularRateRadS = 200;
constexpr double kMaxAccelerationMS2 = 4000;

}  // namespace

void ImuHistory::add(const ImuSample& sample) {
  const bool possible = sample.angular_rate_rad_s.norm() < kMaxAngularRateRadS &&
                        sample.acceleration_m_s2.norm() < kMaxAccelerationMS2;
  if (possible && (samples_.empty() || sample.time_ns > samples_.back().time_ns)) {
    samples_.push_back(sample);
  }
}

bool ImuHistory::covers(const ScanSpan& span) const {
  const auto has_sample_near = [&](double offset_s) {
    const TimeNs time_ns = span.time_ns + to_nanoseconds(offset_s);
    const auto sample = first_after(time_ns - kLongestImuStepNs / 2);
    return sample != samples_.end() && sample->time_ns <= time_ns + kLongestImuStepNs / 2;
  };
  return has_sample_near(span.first_s) && has_sample_near(span.last_s);
}

std::vector<ImuStep> ImuHistory::steps(TimeNs from_ns, TimeNs to_ns) const {
  const auto [first_ns, last_ns] = std::minmax(from_ns, to_ns);
  std::vector<ImuStep> list;
  auto next = first_after(first_ns);
  for (TimeNs start_ns = first_ns; start_ns < last_ns;) {
    const TimeNs end_ns = next == samples_.end() ? last_ns : std::min((next++)->time_ns, last_ns);
    list.push_back(at(start_ns + (end_ns - start_ns) / 2));
    list.back().dt_s = to_seconds(from_ns < to_ns ? end_ns - start_ns : start_ns - end_ns);
    start_ns = end_ns;
  }
  if (to_ns < from_ns) std::reverse(list.begin(), list.end());
  return list;
}

ImuStep ImuHistory::at(TimeNs time_ns) const {
  const auto next = first_after(time_ns);
  const ImuSample& a = next == samples_.begin() ? *next : *(next - 1);
  const ImuSample& b = next == samples_.end() ? a : *next;
  const TimeNs span_ns = std::max(b.time_ns, time_ns) - std::min(a.time_ns, time_ns);
  const double share = &a == &b ? 0 : to_seconds(time_ns - a.time_ns) / to_seconds(span_ns);
  return {.angular_rate_rad_s = (1 - share) * a.angular_rate_rad_s + share * b.angular_rate_rad_s,
          .acceleration_m_s2 = (1 - share) * a.acceleration_m_s2 + share * b.acceleration_m_s2,
          .measured = span_ns <= kLongestImuStepNs};
}

void ImuHistory::forget_before(TimeNs time_ns) {
  while (samples_.size() > 1 && samples_[1].time_ns <= time_ns) samples_.pop_front();
}

std::deque<ImuSample>::const_iterator ImuHistory::first_after(TimeNs time_ns) const {
  return std::partition_point(samples_.begin(), samples_.end(),
                              [&](const ImuSample& sample) { return sample.time_ns <= time_ns; });
}

}  // namespace rvoxel::estimation
