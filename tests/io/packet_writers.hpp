#pragma once

#include <string>
#include <vector>

#include "io/bag_writers.hpp"

// Writes packets and captures from their specifications, sharing no code with the readers.

namespace rvoxel::test {

struct Sent {
  TimeNs arrival_ns = 0;
  std::string payload;
  std::uint16_t port = 2368;
  char sender = 1;  ///< The last byte of its address.
};

using Traffic = std::vector<Sent>;

struct CaptureStyle {
  bool is_pcapng = false;
  int link_type = 1;  ///< 1 is Ethernet, 113 and 276 are Linux's own, 0 the loopback, 101 raw IP.
  bool has_vlan_tag = false;
  bool is_ipv6 = false;
  bool reverses_fragments = false;
  std::size_t snap_length = 65'535;
};

/// Datagrams of more than 1,448 bytes are sent in fragments.
std::string capture_of(const Traffic& traffic, const CaptureStyle& style = {});

/// A Velodyne with 32 channels at 10 Hz, in the middle of a sphere of 5,000 units of distance.
struct VelodyneSender {
  double block_us = 110.592;
  char product_id = 0x22;
  /// The second return is then at 6,000 units, and stronger.
  bool has_two_returns = false;
  int view = 36'000;  ///< It sends nothing beyond this azimuth.
  TimeNs start_ns = kBagStartNs;
  TimeNs clock_ahead_ns = 0;

  Traffic packets(double seconds) const;
};

/// An Ouster of 16 beams and 64 columns at 10 Hz, 7 m from all that it sees, with its IMU at rest.
Traffic ouster_packets(int turns, std::uint32_t serial_number = 77);
std::string ouster_metadata(std::uint32_t serial_number = 77);

/// What the sensors' ROS drivers would record of these packets.
BagMessages driver_messages(const Traffic& traffic, Wire wire);

/// In the form of Velodyne's db.xml, or of its driver's YAML, with laser `i` at `i` - 8 degrees.
std::string velodyne_calibration(bool as_xml, int lasers = 16);

}  // namespace rvoxel::test
