#include "io/stream/imu_feed.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/so3.hpp"
#include "core/time.hpp"
#include "io/limits.hpp"
#include "io/stream/imu_units.hpp"

namespace rvoxel::io {
namespace {

constexpr double kStandardGravity = 9.80665;
/// Beyond the 2000°/s at which common gyroscopes saturate.
constexpr double kImpossibleRateRadS = 40;
/// Stamps given by the host come in bursts, so short intervals say little.
constexpr GapRule kImuGap = {.periods = 2.5, .shortest_ns = 40'000'000};

struct UnitChoice {
  std::string unit;
  std::string_view reason;
};

template <class Detect>
UnitChoice choose_unit(const std::string& set, const std::string& stated, Detect detect) {
  if (set != "auto") return {set, "as set"};
  if (stated != "auto") return {stated, "as the file states"};
  return {detect(), "detected"};
}

}  // namespace

ImuFeed::ImuFeed(ImuChannel channel, const InputOptions& options, Findings& findings)
    : channel_(std::move(channel)),
      findings_(findings),
      offset_s_(options.imu_time_offset_s),
      ordered_([this](ImuSample& sample) { return read_valid(sample); },
               {"IMU samples", kImuGap, findings}),
      health_(channel_.name, findings) {
  const std::vector<ImuSample> first = read_some_seconds();
  if (!first.empty()) choose_units(first, options);
  if (options.negate_acceleration) to_m_s2_ = -to_m_s2_;
}

bool ImuFeed::read_valid(ImuSample& sample) {
  constexpr double kBeyondAnySensor = 1e5;
  while (channel_.samples->next(sample)) {
    ++samples_read_;
    sample.time_ns += to_nanoseconds(offset_s_);
    if (std::abs(sample.time_ns) < kMaxStampNs &&
        sample.acceleration_m_s2.norm() < kBeyondAnySensor &&
        sample.angular_rate_rad_s.norm() < kBeyondAnySensor) {
      return true;
    }
    findings_.count("IMU samples dropped because their values are not finite or are impossible",
                    "is at " + stamp_text(sample.time_ns));
  }
  return false;
}

bool ImuFeed::read_ahead() {
  ImuSample sample;
  if (!ordered_.next(sample)) return false;
  if (samples_in_order_++ == 0) first_ns_ = sample.time_ns;
  last_ns_ = sample.time_ns;
  ahead_.push_back(sample);
  return true;
}

std::vector<ImuSample> ImuFeed::read_some_seconds() {
  constexpr std::size_t kMostSamples = 2000;
  std::vector<ImuSample> samples;
  while (samples.size() < kMostSamples && read_ahead()) {
    samples.push_back(ahead_.back());
    if (last_ns_ - samples.front().time_ns >= 3 * kNsPerSecond) break;
  }
  return samples;
}

void ImuFeed::choose_units(std::span<const ImuSample> first, const InputOptions& options) {
  const double gravity = typical_acceleration(first);
  const UnitChoice acceleration = choose_unit(options.acceleration_unit, channel_.acceleration_unit,
                                              [&] { return gravity < 3 ? "g" : "m/s2"; });
  to_m_s2_ = acceleration.unit == "g" ? kStandardGravity : 1;
  const UnitChoice rate = choose_unit(options.angular_rate_unit, channel_.angular_rate_unit, [&] {
    return reports_degrees(first, to_m_s2_, [&] { return read_some_seconds(); }) ? "deg/s"
                                                                                 : "rad/s";
  });
  to_rad_s_ = rate.unit == "deg/s" ? kRadPerDeg : 1;
  findings_.note(fmt::format(
      "IMU {}: acceleration in {} ({}; input.acceleration_unit), angular rate in {} ({}; "
      "input.angular_rate_unit)",
      channel_.name, acceleration.unit, acceleration.reason, rate.unit, rate.reason));

  const double gravity_g = gravity * to_m_s2_ / kStandardGravity;
  if (gravity_g > 0.5 && gravity_g < 3) return;
  const std::string problem = fmt::format(
      "the acceleration of IMU {} is typically {:.3g} {}, which is not gravity; give an IMU that "
      "includes gravity, set input.acceleration_unit, or run with --no-imu",
      channel_.name, gravity, acceleration.unit);
  if (options.acceleration_unit == "auto") {
    unit_problem_ = problem;
  } else {
    findings_.warn(problem);
  }
}

std::optional<std::string> ImuFeed::start_at(TimeNs first_scan_ns, double duration_s) {
  const std::optional<std::string> clock_problem = check_clock(first_scan_ns, duration_s);
  return clock_problem ? clock_problem : unit_problem_;
}

std::optional<std::string> ImuFeed::check_clock(TimeNs first_scan_ns, double duration_s) {
  constexpr TimeNs kLeadInNs = 2 * kNsPerSecond;
  constexpr double kSuspectSkewS = 0.5;  // More than a driver delays a cloud.
  const double head_start_s = to_seconds(first_scan_ns - first_ns_);
  const double skew_s = channel_.clock_offset_s.value_or(offset_s_) - offset_s_;
  const double rough_offset_s = channel_.clock_offset_s.value_or(offset_s_ + head_start_s);
  const std::string fix = fmt::format(
      "give the offset with --set input.imu_time_offset_s={:.3f} (a rough estimate), "
      "or run with --no-imu",
      rough_offset_s);

  // The second case spares reading a long bag to its end for the same answer.
  bool apart = -head_start_s > duration_s + 1 || std::min(head_start_s, skew_s) > duration_s + 60;
  while (!apart && (!ahead_.empty() || read_ahead()) &&
         ahead_.front().time_ns < first_scan_ns - kLeadInNs) {
    ahead_.pop_front();
  }
  if (apart || ahead_.empty() || std::abs(skew_s) > kSuspectSkewS)
    other_clock_offset_s_ = rough_offset_s;
  if (apart || ahead_.empty()) {
    return fmt::format(
        "IMU {} is on another clock than the LiDAR, and their stamps do not overlap: its samples "
        "start at {} and the scans at {}; {}",
        channel_.name, stamp_text(first_ns_), stamp_text(first_scan_ns), fix);
  }
  if (std::abs(skew_s) > 1) {
    findings_.warn(fmt::format(
        "IMU {} may be on another clock than the LiDAR: messages that arrived together are "
        "stamped {:.1f} s apart; if so, {}",
        channel_.name, std::abs(skew_s), fix));
  }
  return std::nullopt;
}

ImuSample ImuFeed::in_si_units(ImuSample sample) const {
  sample.acceleration_m_s2 *= to_m_s2_;
  sample.angular_rate_rad_s *= to_rad_s_;
  return sample;
}

void ImuFeed::read_until(TimeNs end_ns, std::vector<ImuSample>& samples) {
  const auto has_next = [&] { return !ahead_.empty() || read_ahead(); };
  while ((!last_appended_ || last_appended_->time_ns <= end_ns) && has_next()) {
    const ImuSample sample = in_si_units(ahead_.front());
    ahead_.pop_front();
    // The following sample is read only after a leap, which is rare.
    if (last_appended_ && is_spike(*last_appended_, sample, *last_appended_) && has_next() &&
        is_spike(*last_appended_, sample, in_si_units(ahead_.front()))) {
      findings_.count("IMU samples dropped because they are lone spikes",
                      "is at " + stamp_text(sample.time_ns));
      continue;
    }
    samples.push_back(last_appended_.emplace(sample));
    health_.add(sample);
    if (sample.angular_rate_rad_s.norm() > kImpossibleRateRadS) {
      findings_.count(
          "IMU samples with an impossible angular rate (set input.angular_rate_unit=deg/s if the "
          "IMU reports degrees)",
          "is at " + stamp_text(sample.time_ns));
    }
  }
}

void ImuFeed::append_until(TimeNs end_ns, std::vector<ImuSample>& samples) {
  read_until(end_ns - std::min<TimeNs>(clock_shift_ns_, 0), samples);
  constexpr TimeNs kSlackNs = kNsPerSecond / 5;
  if (end_ns < first_ns_ - kSlackNs || end_ns > last_ns_ + kSlackNs) {
    findings_.count("scans before the IMU's first sample or after its last",
                    "is at " + stamp_text(end_ns));
  }
}

void ImuFeed::read_rest() {
  while (read_ahead()) ahead_.clear();
}

std::optional<double> ImuFeed::rate_hz() const {
  if (samples_in_order_ < 2) return std::nullopt;
  return static_cast<double>(samples_in_order_ - 1) / to_seconds(last_ns_ - first_ns_);
}

}  // namespace rvoxel::io
