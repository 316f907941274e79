#include "sim/sensor.hpp"

#include <rvoxel/core/error.hpp>

#include "core/so3.hpp"
#include "sim/mesh.hpp"
#include "sim/options.hpp"
#include "sim/random.hpp"

namespace rvoxel::sim {
namespace {

std::vector<double> fan_deg(double top_deg, double bottom_deg, int lasers,
                            std::vector<double> above_deg = {}) {
  for (int i = 0; i < lasers; ++i) {
    above_deg.push_back(top_deg + (bottom_deg - top_deg) * i / (lasers - 1));
  }
  return above_deg;
}

Pose mounting(const Eigen::Vector3d& position_m, double yaw_deg, double pitch_deg,
              double roll_deg) {
  return make_pose(position_m, yaw_deg * kRadPerDeg, pitch_deg * kRadPerDeg, roll_deg * kRadPerDeg);
}

std::vector<Sensor> all_sensors() {
  // The VLP-32C's lasers crowd round the horizon.
  std::vector<double> vlp32_deg = fan_deg(1.667, -4, 18, {15, 10.333, 7, 4.667, 3.333, 2.333});
  vlp32_deg.insert(vlp32_deg.end(), {-4.667, -5.333, -6.148, -7.254, -8.843, -11.31, -15.639, -25});
  return {{.name = "hdl64",
           .elevations_deg = fan_deg(-8.83, -24.33, 32, fan_deg(2, -8.33, 32)),
           .firings = 2000,
           .min_range_m = 0.9,
           .max_range_m = 120,
           .range_noise_m = 0.02,
           .bearing_noise_deg = 0.02,
           .range_calibration_m = 0.01,
           .bearing_calibration_deg = 0.02,
           .T_imu_lidar = mounting({0.32, 0.81, 0.8}, 90, 0.5, -1)},
          {.name = "vlp32",
           .elevations_deg = vlp32_deg,
           .firings = 1800,
           .min_range_m = 0.5,
           .max_range_m = 120,
           .range_noise_m = 0.015,
           .bearing_noise_deg = 0.02,
           .range_calibration_m = 0.008,
           .bearing_calibration_deg = 0.015,
           .T_imu_lidar = mounting({0.27, -0.02, 0.18}, 2, -1, 0.5)},
          {.name = "vlp16",
           .elevations_deg = {-15, 1, -13, 3, -11, 5, -9, 7, -7, 9, -5, 11, -3, 13, -1, 15},
           .firings = 1800,
           .laser_delay = 1.0 / 24,
           .min_range_m = 0.5,
           .max_range_m = 100,
           .range_noise_m = 0.015,
           .bearing_noise_deg = 0.02,
           .range_calibration_m = 0.008,
           .bearing_calibration_deg = 0.015,
           .T_imu_lidar = mounting({0.1, 0.02, 0.15}, -2, 1, 0.5)},
          {.name = "os16",
           .elevations_deg = fan_deg(16.6, -16.6, 16),
           .firings = 1024,
           .min_range_m = 0.5,
           .max_range_m = 100,
           .range_noise_m = 0.02,
           .bearing_noise_deg = 0.01,
           .range_calibration_m = 0.008,
           .bearing_calibration_deg = 0.01,
           .T_imu_lidar = mounting({-0.05, 0.01, 0.055}, -1.5, 1, 0.5)},
          {.name = "avia",
           .elevations_deg = fan_deg(-2.25, 2.25, 6),
           .firings = 4000,
           .rosette = true,
           .min_range_m = 0.5,
           .max_range_m = 120,
           .range_noise_m = 0.02,
           .bearing_noise_deg = 0.03,
           .range_calibration_m = 0.003,
           .bearing_calibration_deg = 0.01,
           .T_imu_lidar = mounting({0.04165, 0.02326, -0.0284}, 0, 0, 0)}};
}

/// Azimuth and elevation behind two prisms that turn against each other. Their rates have no small
/// common multiple, so the petals of the rosette do not repeat.
Eigen::Vector2d rosette_rad(double time_s) {
  const double first = kTurnRad * 121.567 * time_s;
  const double second = kTurnRad * -77.733 * time_s;
  return kRadPerDeg * Eigen::Vector2d(17.6 * (std::cos(first) + std::cos(second)),
                                      18.2 * (std::sin(first) + std::sin(second)));
}

}  // namespace

const Sensor& find_sensor(const std::string& name) {
  static const std::vector<Sensor> kSensors = all_sensors();
  for (const Sensor& sensor : kSensors) {
    if (sensor.name == name) return sensor;
  }
  throw InputError("unknown sensor \"" + name + "\"; choose hdl64, vlp32, vlp16, os16 or avia");
}

std::vector<Shot> shots_of(const Sensor& sensor, int period) {
  const auto lasers = static_cast<double>(sensor.elevations_deg.size());
  std::vector<Shot> shots;
  shots.reserve(sensor.elevations_deg.size() * sensor.firings);
  for (int firing = 0; firing < sensor.firings; ++firing) {
    const double share = static_cast<double>(firing) / sensor.firings;
    // A spinning head starts at the back and turns clockwise.
    const Eigen::Vector2d aim_rad = sensor.rosette ? rosette_rad((period + share) * kScanPeriodS)
                                                   : Eigen::Vector2d(kTurnRad * (0.5 - share), 0);
    const auto level_at = [&](double delay) -> Eigen::Vector2f {
      const double azimuth_rad = aim_rad.x() - kTurnRad * delay / sensor.firings;
      return Eigen::Vector2d(std::cos(azimuth_rad), std::sin(azimuth_rad)).cast<float>();
    };
    for (double delay = 0; const double elevation_deg : sensor.elevations_deg) {
      const Eigen::Vector2f level = level_at(delay);
      const auto up = static_cast<float>(aim_rad.y() + elevation_deg * kRadPerDeg);
      // Livox spaces its points evenly.
      const double fired =
          sensor.rosette ? static_cast<double>(shots.size()) / lasers : firing + delay;
      delay += sensor.laser_delay;
      shots.push_back(
          {{std::cos(up) * level.x(), std::cos(up) * level.y(), std::sin(up)},
           static_cast<std::int32_t>(std::lround(1e6 * kScanPeriodS * fired / sensor.firings))});
    }
  }
  return shots;
}

}  // namespace rvoxel::sim
