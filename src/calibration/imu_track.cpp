#include "calibration/imu_track.hpp"

#include <algorithm>

#include "core/so3.hpp"
#include "core/time.hpp"

namespace rvoxel::calibration {
namespace {

constexpr double kShortestStepS = 0.008;
/// KITTI's synchronised drives have a sample every 0.1 s.
constexpr double kLongestStepS = 0.15;

std::size_t step_at(std::span<const ImuStep> steps, double time_s) {
  const auto after = std::ranges::upper_bound(steps, time_s, {}, &ImuStep::start_s);
  return static_cast<std::size_t>(std::max<std::ptrdiff_t>(after - steps.begin() - 1, 0));
}

ImuTrack::State advanced(const ImuTrack::State& state, const ImuStep& step, double dt_s) {
  const Eigen::Vector3d halfway =
      step.force_m_s2 + dt_s / 2 * step.rate_rad_s.cross(step.force_m_s2);
  const Eigen::Vector3d change_m_s = state.rotation * halfway * dt_s;
  return {state.rotation * so3::exp(step.rate_rad_s * dt_s), state.velocity_m_s + change_m_s,
          state.position_m + (state.velocity_m_s + change_m_s / 2) * dt_s};
}

}  // namespace

std::vector<ImuStep> steps_of(std::span<const ImuSample> samples, TimeNs origin_ns) {
  std::vector<ImuStep> steps;
  ImuStep sum;
  for (std::size_t i = 1; i < samples.size(); ++i) {
    const ImuSample& a = samples[i - 1];
    const ImuSample& b = samples[i];
    const double dt_s = to_seconds(b.time_ns - a.time_ns);
    if (sum.dt_s == 0) sum.start_s = to_seconds(a.time_ns - origin_ns);
    sum.dt_s += dt_s;
    sum.rate_rad_s += (a.angular_rate_rad_s + b.angular_rate_rad_s) * (dt_s / 2);
    sum.force_m_s2 += (a.acceleration_m_s2 + b.acceleration_m_s2) * (dt_s / 2);
    if (sum.dt_s < kShortestStepS) continue;
    steps.push_back({sum.start_s, sum.dt_s, sum.rate_rad_s / sum.dt_s, sum.force_m_s2 / sum.dt_s});
    sum = {};
  }
  return steps;
}

bool covers(std::span<const ImuStep> steps, double from_s, double to_s) {
  if (steps.empty() || from_s < steps.front().start_s || to_s > steps.back().start_s) return false;
  const std::size_t first = step_at(steps, from_s);
  return std::ranges::all_of(steps.subspan(first, step_at(steps, to_s) - first + 1),
                             [](const ImuStep& step) { return step.dt_s <= kLongestStepS; });
}

ImuTrack::ImuTrack(std::vector<ImuStep> steps, const Eigen::Vector3d& rate_bias_rad_s,
                   const Eigen::Vector3d& force_bias_m_s2)
    : steps_(std::move(steps)) {
  states_.reserve(steps_.size());
  State state;
  for (ImuStep& step : steps_) {
    step.rate_rad_s -= rate_bias_rad_s;
    step.force_m_s2 -= force_bias_m_s2;
    states_.push_back(state);
    state = advanced(state, step, step.dt_s);
  }
}

ImuTrack::State ImuTrack::at(double time_s) const {
  const std::size_t i = step_at(steps_, time_s);
  return advanced(states_[i], steps_[i], time_s - steps_[i].start_s);
}

bool feels_gravity(const std::vector<ImuStep>& steps) {
  // A car that brakes hard stays within this, and so does an accelerometer that clips.
  constexpr double kSlackMS2 = 3;
  constexpr int kFewestSeconds = 3;
  if (steps.empty()) return true;
  const ImuTrack track(steps);
  int seconds = 0;
  int with_gravity = 0;
  double next_s = steps.front().start_s;
  for (const ImuStep& step : steps) {
    if (step.start_s < next_s) continue;
    next_s = step.start_s + 1;
    if (!covers(steps, step.start_s, next_s)) continue;
    const double mean_m_s2 =
        (track.at(next_s).velocity_m_s - track.at(step.start_s).velocity_m_s).norm();
    ++seconds;
    with_gravity += std::abs(mean_m_s2 - kGravityMS2) < kSlackMS2 ? 1 : 0;
  }
  return seconds < kFewestSeconds || 2 * with_gravity > seconds;
}

}  // namespace rvoxel::calibration
