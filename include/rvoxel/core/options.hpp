#pragma once

#include <optional>
#include <rvoxel/core/types.hpp>
#include <vector>

// Every member is a setting of the same name, described with its range in docs/settings.md. Later
// releases add members, so assign them by name. An empty optional is chosen from the data.

namespace rvoxel {

struct PreprocessOptions {
  double min_range_m = 0.5;
  double max_range_m = 1000;
  int keep_every = 1;
  double elevation_correction_deg = 0;
  double min_elevation_deg = -90;
  double max_elevation_deg = 90;
  bool deskew = true;
  std::optional<double> leaf_size_m;
  int target_points = 2000;
  int max_points = 4000;
  bool drop_carrier = true;
};

struct NoiseOptions {
  double range_sigma_m = 0.02;
  double bearing_sigma_deg = 0.05;
  std::optional<double> residual_bearing_sigma_deg;
};

struct MapOptions {
  std::optional<double> voxel_size_m;
  int max_level = 4;
  int min_points = 5;
  double plane_threshold_m2 = 0.01;
  bool ransac = true;
  int ransac_iterations = 10;
  double ransac_distance_m = 0.05;
  double inlier_ratio = 0.6;
  bool validity_check = true;
  int check_max_level = 0;
  int check_min_inliers = 20;
  int check_grid_cells = 4;
  double update_distance_m = 0.05;
  double roughness_share = 2;
  int refresh_points = 5;
  std::vector<int> rebuild_counts = {100, 200, 300, 500, 700, 1000};
  int freeze_points = 1000;
  int max_voxel_points = 2000;
  int max_voxels = 120000;
  double memory_budget_mb = 1024;
  int seed = 42;
  double outdoor_distance_factor = 2;
  int grid_seed = 0;
  bool gated_insertion = true;
  double update_interval_s = 0.2;
  int rest_after_scans = 50;
};

struct FilterOptions {
  int max_iterations = 3;
  int first_iteration_points = 4000;
  double gate_sigmas = 3;
  double converged_deg = 0.01;
  double converged_m = 0.00015;
  double velocity_noise_m2_s4 = 1.0;
  double angular_rate_noise_rad2_s4 = 0.5;
  bool adaptive_noise = true;
  bool narrow_gate = true;
  double robust_sigmas = 1.5;
  double min_incidence_deg = 5;
  double scan_weight = 0.1;
  double min_conditioning = 0.002;
  double calm_noise_share = 0.001;
  bool resting_start = true;
  int sweep_slices = 4;
  bool point_matches = true;
  double rematch_share = 0.1;
  bool one_sided_planes = true;
};

struct ImuOptions {
  /// Takes LiDAR coordinates to IMU coordinates; the identity when empty.
  std::optional<Pose> T_imu_lidar;
  double accelerometer_noise_m2_s4 = 0.5;
  double gyroscope_noise_rad2_s2 = 0.3;
  double accelerometer_bias_noise_m2_s6 = 1e-5;
  double gyroscope_bias_noise_rad2_s4 = 1e-5;
};

struct TrackingOptions {
  bool recovery = true;
  bool coarse_alignment = true;
  bool rejection = true;
  bool imu_watch = true;
};

/// As constructed, the `default` method for an unknown sensor.
struct OdometryOptions {
  PreprocessOptions preprocess;
  NoiseOptions noise;
  MapOptions map;
  FilterOptions filter;
  ImuOptions imu;
  TrackingOptions tracking;
};

}  // namespace rvoxel
