#include "io/settings.hpp"

#include "io/packets/velodyne_model.hpp"

namespace rvoxel::io {

std::vector<Setting> settings_of(InputOptions& options) {
  return {
      {"input.rate_hz",
       &options.rate_hz,
       "Scan rate of a folder without times, and frame rate for a Livox CSV.",
       {0.01, 1000}},
      {"input.first_scan",
       &options.first_scan,
       "The scan to start at, counted from 0.",
       {0, std::numeric_limits<int>::max()}},
      {"input.lidar_topic", &options.lidar_topic,
       "A bag's topic of clouds or packets, or a capture's `ADDRESS:PORT`; empty takes the only "
       "one."},
      {"input.imu_topic", &options.imu_topic, "A bag's IMU topic; empty takes the only one."},
      {"input.ground_truth_topic", &options.ground_truth_topic,
       "A bag's pose, odometry or NavSatFix topic to score against; empty takes one that is named "
       "as ground "
       "truth, and \"none\" takes none."},
      {"input.imu_file", &options.imu_file,
       "A CSV file of IMU samples, used in place of the recording's own."},
      {"input.use_imu", &options.use_imu, "Use the IMU where there is one."},
      {"input.imu_time_offset_s",
       &options.imu_time_offset_s,
       "Added to the IMU's stamps to put them on the LiDAR's clock.",
       {-4e9, 4e9}},
      {"input.point_time_field", &options.point_time_field,
       "The cloud's field that holds each point's time; \"auto\" finds it, \"none\" ignores point "
       "times."},
      {"input.point_time_unit",
       &options.point_time_unit,
       "The unit of that field.",
       {},
       {"auto", "s", "ms", "us", "ns"}},
      {"input.point_time_origin",
       &options.point_time_origin,
       "What point times count from: the cloud's stamp (header) or zero (absolute); or they are "
       "shifted to put the first point (scan_start) or the last (scan_end) at the stamp.",
       {},
       {"auto", "header", "absolute", "scan_start", "scan_end"}},
      {"input.acceleration_unit",
       &options.acceleration_unit,
       "The unit of the IMU's acceleration.",
       {},
       {"auto", "m/s2", "g"}},
      {"input.angular_rate_unit",
       &options.angular_rate_unit,
       "The unit of the IMU's angular rate.",
       {},
       {"auto", "rad/s", "deg/s"}},
      {"input.even_stamps", &options.even_stamps,
       "Remove the jitter from a bag's cloud stamps, for a LiDAR that turns at a constant rate."},
      {"input.keep_later_returns", &options.keep_later_returns,
       "Keep a shot's further returns: those that a Livox `tag` marks, and the weaker of two in "
       "packets."},
      {"input.bin_layout", &options.bin_layout,
       "The record of a point in `.bin` scans: `auto`, a layout's name such as `kitti`, or a list "
       "of fields such as `x,y,z,intensity,ring:u16`."},
      {"input.join_partial_scans", &options.join_partial_scans,
       "Join clouds that each hold a part of a spinning LiDAR's turn into whole scans."},
      {"input.negate_acceleration", &options.negate_acceleration,
       "Reverse the IMU's acceleration, for one that reads gravity as pointing down, or whose axes "
       "are left-handed."},
      {"input.sensor_model",
       &options.sensor_model,
       "The Velodyne that sent the packets.",
       {},
       velodyne_model_choices()},
      {"input.sensor_file", &options.sensor_file,
       "For packets, a Velodyne's calibration or an Ouster's metadata; empty takes the one in the "
       "bag or beside the recording."},
  };
}

}  // namespace rvoxel::io
