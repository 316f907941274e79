#include "imu/history.hpp"

#include <algorithm>

#include "core/time.hpp"

namespace rvoxel::imu {
namespace {

// A longer step is a gap. KITTI's synchronised drives have a sample every 0.1 s.
constexpr TimeNs kLongestStepNs = 250'000'000;

// Far beyond the range of any IMU.
constexpr double kMaxAngularRateRadS = 200;
constexpr double kMaxAccelerationMS2 = 4000;

}  // namespace

History::History(std::span<const ImuSample> samples) {
  for (const ImuSample& sample : samples) add(sample);
}

void History::add(const ImuSample& sample) {
  const bool possible = sample.angular_rate_rad_s.norm() < kMaxAngularRateRadS &&
                        sample.acceleration_m_s2.norm() < kMaxAccelerationMS2;
  const TimeNs time_ns = sample.time_ns + clock_shift_ns_;
  if (possible && (samples_.empty() || time_ns > samples_.back().time_ns)) {
    samples_.emplace_back(sample).time_ns = time_ns;
  }
}

void History::shift_clock(TimeNs by_ns) {
  clock_shift_ns_ += by_ns;
  for (ImuSample& sample : samples_) sample.time_ns += by_ns;
}

bool History::has_sample_near(TimeNs time_ns) const {
  const auto sample = first_after(time_ns - kLongestStepNs / 2);
  return sample != samples_.end() && sample->time_ns <= time_ns + kLongestStepNs / 2;
}

bool History::covers(TimeNs from_ns, TimeNs to_ns) const {
  const auto first = first_after(from_ns);
  const auto last = first_after(to_ns - 1);
  const auto is_gap = [](const ImuSample& a, const ImuSample& b) {
    return b.time_ns - a.time_ns > kLongestStepNs;
  };
  return first != samples_.begin() && last != samples_.end() &&
         std::adjacent_find(first - 1, last + 1, is_gap) == last + 1;
}

std::vector<Step> History::steps(TimeNs from_ns, TimeNs to_ns) const {
  const auto [first_ns, last_ns] = std::minmax(from_ns, to_ns);
  std::vector<Step> list;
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

std::vector<Step> History::coarse_steps(TimeNs from_ns, TimeNs to_ns) const {
  constexpr double kShortestStepS = 0.008;
  std::vector<Step> joined;
  for (const Step& step : steps(from_ns, to_ns)) {
    if (joined.empty() || std::abs(joined.back().dt_s) >= kShortestStepS) {
      joined.push_back(step);
      continue;
    }
    Step& mean = joined.back();
    mean.dt_s += step.dt_s;
    const double share = step.dt_s / mean.dt_s;
    mean.angular_rate_rad_s += share * (step.angular_rate_rad_s - mean.angular_rate_rad_s);
    mean.acceleration_m_s2 += share * (step.acceleration_m_s2 - mean.acceleration_m_s2);
    mean.measured = mean.measured && step.measured;
  }
  return joined;
}

Step History::at(TimeNs time_ns) const {
  const auto next = first_after(time_ns);
  const ImuSample& a = next == samples_.begin() ? *next : *(next - 1);
  const ImuSample& b = next == samples_.end() ? a : *next;
  const TimeNs span_ns = std::max(b.time_ns, time_ns) - std::min(a.time_ns, time_ns);
  const double share = &a == &b ? 0 : to_seconds(time_ns - a.time_ns) / to_seconds(span_ns);
  return {.angular_rate_rad_s = (1 - share) * a.angular_rate_rad_s + share * b.angular_rate_rad_s,
          .acceleration_m_s2 = (1 - share) * a.acceleration_m_s2 + share * b.acceleration_m_s2,
          .measured = span_ns <= kLongestStepNs};
}

void History::forget_before(TimeNs time_ns) {
  while (samples_.size() > 1 && samples_[1].time_ns <= time_ns) samples_.pop_front();
}

std::deque<ImuSample>::const_iterator History::first_after(TimeNs time_ns) const {
  return std::partition_point(samples_.begin(), samples_.end(),
                              [&](const ImuSample& sample) { return sample.time_ns <= time_ns; });
}

}  // namespace rvoxel::imu
