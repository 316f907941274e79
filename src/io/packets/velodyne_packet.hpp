#pragma once

#include <cstdint>
#include <string_view>

#include "io/bytes.hpp"

// The packets of Velodyne's user manuals, in their chapters "Sensor Data".

namespace rvoxel::io {

inline constexpr std::size_t kVelodynePacketBytes = 1206;
inline constexpr std::size_t kVelodynePositionBytes = 512;
inline constexpr int kVelodyneBlocks = 12;
inline constexpr int kVelodyneChannels = 32;  ///< In a block.
inline constexpr int kVelodyneTurn =
    36'000;  ///< Azimuths are in hundredths of a degree, clockwise.

inline bool is_velodyne_packet(std::string_view bytes) {
  return bytes.size() == kVelodynePacketBytes && bytes.starts_with("\xFF\xEE");
}

/// From one azimuth onwards to another.
inline int azimuth_step(int from, int to) {
  return ((to - from) % kVelodyneTurn + kVelodyneTurn) % kVelodyneTurn;
}

/// A view of bytes for which `is_velodyne_packet` holds.
class VelodynePacket {
 public:
  struct Echo {
    std::uint16_t distance = 0;  ///< Zero without a return.
    std::uint8_t reflectivity = 0;
  };

  explicit VelodynePacket(std::string_view bytes) : bytes_(bytes.data()) {}

  /// Which 32 lasers a block holds, from 0 to 3; -1 for a block without a flag.
  int bank(int block) const {
    const int flag = load<std::uint16_t>(start_of(block));
    for (int bank = 0; bank < 4; ++bank) {
      if (flag == 0xEEFF - 0x1100 * bank) return bank;
    }
    return -1;
  }

  int azimuth(int block) const { return load<std::uint16_t>(start_of(block) + 2); }

  Echo echo(int block, std::ptrdiff_t channel) const {
    const char* start = start_of(block) + 4 + 3 * channel;
    return {load<std::uint16_t>(start), load<std::uint8_t>(start + 2)};
  }

  /// Of the first firing, in microseconds past the hour.
  std::uint32_t stamp_us() const { return load<std::uint32_t>(bytes_ + 1200); }
  int product_id() const { return load<std::uint8_t>(bytes_ + 1205); }

 private:
  const char* start_of(std::ptrdiff_t block) const { return bytes_ + 100 * block; }

  const char* bytes_;
};

}  // namespace rvoxel::io
