#pragma once

#include <memory>
#include <span>

#include "io/packets/ouster_metadata.hpp"
#include "io/packets/packet_decoder.hpp"
#include "io/stream/findings.hpp"

namespace rvoxel::io {

/// Nothing if one of the packets has the size and the serial number that the metadata gives.
std::optional<std::string> why_ouster_packets_misfit(const OusterMetadata& metadata,
                                                     std::span<const Packet> packets);

/// Its points are in the sensor's frame, and its times are on the sensor's clock.
std::unique_ptr<PacketDecoder> make_ouster_decoder(OusterMetadata metadata,
                                                   bool keeps_second_returns, Findings& findings);

/// The samples of a packet in either of the IMU's profiles, in SI units. Throws DamageError.
std::vector<ImuSample> decode_ouster_imu(std::string_view packet);

}  // namespace rvoxel::io
