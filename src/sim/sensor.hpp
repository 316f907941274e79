#pragma once

#include <cstdint>
#include <rvoxel/core/types.hpp>
#include <string>
#include <vector>

namespace rvoxel::sim {

/// A LiDAR with its IMU, as on a data sheet. Errors are standard deviations.
struct Sensor {
  std::string name;
  /// One for each laser. In a rosette, they are offsets from the direction that the prisms give.
  std::vector<double> elevations_deg;
  int firings = 0;       ///< Of all lasers, in one scan.
  bool rosette = false;  ///< Scans with two prisms instead of spinning.
  /// The time from one laser's shot to the next one's, in firings. Zero where they fire together.
  double laser_delay = 0;
  double min_range_m = 0;
  double max_range_m = 0;
  double range_noise_m = 0;
  double bearing_noise_deg = 0;
  double range_calibration_m = 0;  ///< Fixed for each laser, like the next.
  double bearing_calibration_deg = 0;
  Pose T_imu_lidar = Pose::Identity();
};

/// Throws InputError for an unknown name.
const Sensor& find_sensor(const std::string& name);

/// One pulse of one laser.
struct Shot {
  Eigen::Vector3f direction;  ///< As the sensor reports it.
  std::int32_t time_us;       ///< From the scan's first shot.
};

/// A scan's shots in the order of time, the lasers taking turns. Only those of a rosette differ
/// from one `period` of the scan rate to the next.
std::vector<Shot> shots_of(const Sensor& sensor, int period);

}  // namespace rvoxel::sim
