#pragma once

#include <memory>
#include <span>

#include "io/packets/packet_decoder.hpp"
#include "io/packets/velodyne_calibration.hpp"
#include "io/packets/velodyne_clock.hpp"

namespace rvoxel::io {

/// Its turns begin at the first packet's azimuth. Its points have x forward, y left and z up.
/// `model` must have its lasers.
std::unique_ptr<PacketDecoder> make_velodyne_decoder(VelodyneModel model,
                                                     const VelodyneClock& clock,
                                                     std::span<const Packet> first,
                                                     bool keeps_second_returns, Findings& findings);

}  // namespace rvoxel::io
