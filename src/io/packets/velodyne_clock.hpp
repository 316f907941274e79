#pragma once

#include <optional>
#include <span>

#include "io/ros/messages.hpp"
#include "io/stream/findings.hpp"

namespace rvoxel::io {

/// The UTC in a position packet, if it has a valid NMEA sentence that the sensor's clock follows.
std::optional<TimeNs> utc_in_position_packet(std::string_view packet);

/// A Velodyne stamps its packets exactly, but only within the hour, and from its start unless it is
/// synchronised. The recorder's stamps jitter, but have a date. This joins the two.
class VelodyneClock {
 public:
  /// A driver has stamped its packets as it would its clouds, so those stamps are always followed.
  /// `utc_ns` is about when the `first` packets were sent, where the sensor knew that.
  VelodyneClock(std::span<const Packet> first, bool is_from_driver, std::optional<TimeNs> utc_ns,
                Findings& findings);

  /// For each packet in turn. Nothing for one that comes again or too late. Throws DamageError for
  /// a stamp that jumps, until the next one shows that the clock was set.
  std::optional<TimeNs> time_of(std::uint32_t stamp_us, TimeNs arrival_ns);

 private:
  struct Stamps {
    std::uint32_t sensor_us = 0;
    TimeNs arrival_ns = 0;
    TimeNs time_ns = 0;
  };

  TimeNs follow_recorder(TimeNs step_ns, TimeNs lag_ns);

  Findings& findings_;
  Stamps last_;
  bool has_begun_ = false;
  std::optional<Stamps> jumped_;
  bool follows_recorder_ = true;
  double drift_ = 0;  ///< By which the sensor's time is stretched.
  TimeNs watched_ns_ = 0;
  std::optional<TimeNs> least_lag_ns_;  ///< Of the arrivals, during `watched_ns_`.
};

}  // namespace rvoxel::io
