#pragma once

#include <span>
#include <string>
#include <vector>

#include "io/packets/velodyne_packet.hpp"
#include "io/ros/messages.hpp"
#include "io/stream/findings.hpp"

namespace rvoxel::io {

/// In the terms of Velodyne's calibration files.
struct VelodyneLaser {
  double elevation_rad = 0;
  double rotation_rad = 0;  ///< Taken off the clockwise azimuth.
  double vertical_offset_m = 0;
  double horizontal_offset_m = 0;
  double distance_correction_m = 0;
  /// An HDL-64E's corrections at short range, along its x (to the right) and y (forward); or zero.
  double near_correction_x_m = 0;
  double near_correction_y_m = 0;
};

/// Which blocks of a packet hold which firing, that is, one azimuth's shots.
struct VelodyneFirings {
  int banks = 1;  ///< Of 32 channels each.
  int returns = 1;

  int per_packet() const { return kVelodyneBlocks / (banks * returns); }

  /// An HDL-64E sends both banks and then their second returns. A VLS-128 sends each bank twice.
  int block(int firing, int bank, int echo) const {
    return firing * banks * returns + (banks == 2 ? 2 * echo + bank : returns * bank + echo);
  }
};

struct VelodyneModel {
  std::string_view name;
  int product_id = 0;  ///< Zero where the packets hold none.
  int laser_count = 0;
  double distance_unit_m = 0;
  double firing_us = 0;  ///< From one azimuth to the next.
  /// When a channel shoots, as a share of the time from its firing's start to the next one's.
  double (*share_of_firing)(int channel) = nullptr;
  std::vector<VelodyneLaser> lasers = {};  ///< Empty until a calibration file gives them.

  int banks() const { return (laser_count + kVelodyneChannels - 1) / kVelodyneChannels; }
};

/// A packet shows two returns by repeating its azimuths.
VelodyneFirings firings_of(const VelodynePacket& packet, int banks);

/// The values of `input.sensor_model`.
std::vector<std::string> velodyne_model_choices();

/// The model that is `stated`, or for "auto" the one that the blocks, the rate and the product's
/// number of the `first` packets show. Throws an InputError that begins with `origin`.
VelodyneModel tell_velodyne_model(std::span<const Packet> first, const std::string& stated,
                                  const std::string& origin, Findings& findings);

}  // namespace rvoxel::io
