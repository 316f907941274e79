#include "io/packets/velodyne_clock.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/time.hpp"
#include "io/damage.hpp"
#include "io/packets/velodyne_packet.hpp"
#include "io/text/row.hpp"

namespace rvoxel::io {
namespace {

constexpr TimeNs kHourNs = 3600 * kNsPerSecond;
/// No model takes longer from one packet to the next.
constexpr TimeNs kLongestPacketNs = 5'000'000;
/// How much longer one packet may take to be recorded than another.
constexpr TimeNs kMostJitterNs = kNsPerSecond / 4;

/// From a time to the nearest one that lies `stamp_us` past an hour.
TimeNs until_stamp_ns(TimeNs time_ns, std::uint32_t stamp_us) {
  const TimeNs ahead_ns = ((TimeNs{stamp_us} * 1000 - time_ns) % kHourNs + kHourNs) % kHourNs;
  return ahead_ns > kHourNs / 2 ? ahead_ns - kHourNs : ahead_ns;
}

TimeNs between_stamps_ns(std::uint32_t from_us, std::uint32_t to_us) {
  return until_stamp_ns(TimeNs{from_us} * 1000, to_us);
}

bool is_next_packet(TimeNs step_ns) {
  return step_ns > 0 && step_ns < kLongestPacketNs;
}

}  // namespace

// As in "$GPRMC,081802.00,A,3649.74,N,00224.45,W,0.034,212.5,210116,...".
std::optional<TimeNs> utc_in_position_packet(std::string_view packet) {
  if (packet.size() != kVelodynePositionBytes) return std::nullopt;
  const Row sentence(packet.substr(206, 128), ',');
  const std::string_view time = sentence[1];
  const std::string_view date = sentence[9];
  if (!sentence[0].ends_with("RMC") || sentence[2] != "A" || time.size() < 6 || date.size() != 6)
    return std::nullopt;
  const std::optional<TimeNs> utc_ns = parse_date_time(
      fmt::format("20{}-{}-{} {}:{}:{}", date.substr(4), date.substr(2, 2), date.substr(0, 2),
                  time.substr(0, 2), time.substr(2, 2), time.substr(4)));
  const auto stamp_us = load<std::uint32_t>(packet.data() + 198);
  if (!utc_ns || std::abs(until_stamp_ns(*utc_ns, stamp_us)) > 2 * kNsPerSecond)
    return std::nullopt;
  return utc_ns;
}

VelodyneClock::VelodyneClock(std::span<const Packet> first, bool is_from_driver,
                             std::optional<TimeNs> utc_ns, Findings& findings)
    : findings_(findings) {
  // The start is the first packet that the next one follows, in case a stamp is damaged.
  std::vector<Stamps> stamps;
  for (const Packet& packet : first) {
    if (is_velodyne_packet(packet.bytes))
      stamps.push_back(
          {VelodynePacket(packet.bytes).stamp_us(), packet.arrival_ns, packet.arrival_ns});
  }
  const auto start = std::ranges::adjacent_find(stamps, [](const Stamps& a, const Stamps& b) {
    return is_next_packet(between_stamps_ns(a.sensor_us, b.sensor_us));
  });
  if (!stamps.empty()) last_ = start == stamps.end() ? stamps.front() : *start;

  const TimeNs near_ns = utc_ns.value_or(last_.arrival_ns);
  const TimeNs lead_ns = until_stamp_ns(near_ns, last_.sensor_us);
  // A receiver may have got its fix only some minutes into the recording, and then set the clock.
  follows_recorder_ = is_from_driver || std::abs(lead_ns) > (utc_ns ? 10 : 1) * kNsPerSecond;
  if (!follows_recorder_) {
    last_.time_ns = near_ns + lead_ns;
    findings.note(utc_ns ? "times: the sensor's, in UTC from its GPS receiver"
                         : "times: the sensor's, with the recorder's date and hour");
    return;
  }
  // The packet that arrived soonest after its stamp was delayed least.
  for (const Stamps& other : stamps) {
    const TimeNs start_ns = other.arrival_ns - between_stamps_ns(last_.sensor_us, other.sensor_us);
    if (start_ns > last_.arrival_ns - kMostJitterNs)
      last_.time_ns = std::min(last_.time_ns, start_ns);
  }
  findings.note("times: the sensor's, moved onto the recorder's clock");
}

std::optional<TimeNs> VelodyneClock::time_of(std::uint32_t stamp_us, TimeNs arrival_ns) {
  const TimeNs waited_ns = arrival_ns - last_.arrival_ns;
  // A pause may last longer than half an hour.
  TimeNs step_ns = between_stamps_ns(last_.sensor_us, stamp_us);
  if (!is_next_packet(step_ns)) step_ns += (waited_ns - step_ns + kHourNs / 2) / kHourNs * kHourNs;
  const std::optional<Stamps> jumped = std::exchange(jumped_, std::nullopt);
  if (is_next_packet(step_ns) || std::abs(step_ns - waited_ns) < kMostJitterNs) {
    if (step_ns < 0 || (step_ns == 0 && has_begun_)) return std::nullopt;
  } else if (jumped && is_next_packet(between_stamps_ns(jumped->sensor_us, stamp_us))) {
    findings_.count("jumps of the sensor's clock, across which the recorder's clock is used",
                    fmt::format("is by {:.3f} s at {}", to_seconds(step_ns - waited_ns),
                                stamp_text(last_.time_ns)));
    step_ns = std::max(waited_ns, kLongestPacketNs / 5);
  } else {
    jumped_ = {stamp_us, arrival_ns};
    throw DamageError("its stamp is out of line");
  }
  has_begun_ = true;
  if (follows_recorder_) step_ns += follow_recorder(step_ns, arrival_ns - last_.time_ns - step_ns);
  last_ = {stamp_us, arrival_ns, std::min(last_.time_ns + step_ns, kMaxStampNs - kNsPerSecond)};
  return last_.time_ns;
}

// Two crystals drift apart by some 50 ms in 1,000 s, which an IMU on the recorder's clock would
// feel. Each second, the least lag steers the rate, so that the times stay smooth.
TimeNs VelodyneClock::follow_recorder(TimeNs step_ns, TimeNs lag_ns) {
  constexpr double kMostDrift = 200e-6;
  constexpr double kCatchUpS = 5;
  step_ns = std::min(step_ns, kNsPerSecond);
  least_lag_ns_ = std::min(lag_ns, least_lag_ns_.value_or(lag_ns));
  watched_ns_ += step_ns;
  if (watched_ns_ >= kNsPerSecond) {
    drift_ = std::clamp(to_seconds(*least_lag_ns_) / kCatchUpS, -kMostDrift, kMostDrift);
    least_lag_ns_.reset();
    watched_ns_ = 0;
  }
  return std::llround(drift_ * static_cast<double>(step_ns));
}

}  // namespace rvoxel::io
