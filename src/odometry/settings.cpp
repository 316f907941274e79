#include "odometry/settings.hpp"

#include <algorithm>
#include <functional>
#include <limits>
#include <rvoxel/core/error.hpp>

#include "map/validity_check.hpp"

namespace rvoxel {
namespace {

// An octree counts its points in 16 bits.
constexpr double kMostVoxelPoints = 60000;

std::vector<Setting> section(PreprocessOptions& o) {
  return {
      {"preprocess.min_range_m", &o.min_range_m, "Drop points nearer than this.", {0, 1000}},
      {"preprocess.max_range_m", &o.max_range_m, "Drop points farther than this.", {0.1, 10000}},
      {"preprocess.keep_every", &o.keep_every, "Keep every nth point.", {1, 1000}},
      {"preprocess.elevation_correction_deg",
       &o.elevation_correction_deg,
       "Raise every ray by this angle, as KITTI's scans need.",
       {-5, 5}},
      {"preprocess.min_elevation_deg",
       &o.min_elevation_deg,
       "Drop rays below this elevation, before the correction.",
       {-90, 90}},
      {"preprocess.max_elevation_deg",
       &o.max_elevation_deg,
       "Drop rays above this elevation, before the correction.",
       {-90, 90}},
      {"preprocess.deskew", &o.deskew, "Undo the motion within a scan whose points have times."},
      {"preprocess.leaf_size_m",
       &o.leaf_size_m,
       "Edge of the downsampling cells; null takes a sixth of the root voxel's.",
       {0.01, 10}},
      {"preprocess.target_points",
       &o.target_points,
       "Halve the leaf, up to twice, for a scan that would keep fewer points, or one of the first "
       "eight under four times as many; 0 is off.",
       {0, 1e6}},
  };
}

std::vector<Setting> section(NoiseOptions& o) {
  return {
      {"noise.range_sigma_m", &o.range_sigma_m, "Standard deviation of a range.", {1e-3, 1}},
      {"noise.bearing_sigma_deg",
       &o.bearing_sigma_deg,
       "Standard deviation of a ray's direction.",
       {1e-3, 5}},
      {"noise.residual_bearing_sigma_deg",
       &o.residual_bearing_sigma_deg,
       "The same, for weighing residuals only; null takes bearing_sigma_deg.",
       {1e-3, 5}},
  };
}

std::vector<Setting> section(MapOptions& o) {
  return {
      {"map.voxel_size_m",
       &o.voxel_size_m,
       "Edge of a root voxel; null chooses it from the first scan.",
       {0.1, 30}},
      {"map.max_level", &o.max_level, "Deepest octree level; the root is 0.", {0, 8}},
      {"map.min_points", &o.min_points, "A node is fitted once it holds more points.", {3, 1000}},
      {"map.plane_threshold_m2",
       &o.plane_threshold_m2,
       "Largest variance of a plane's points along its normal.",
       {1e-8, 10}},
      {"map.ransac", &o.ransac, "Separate outliers by RANSAC; false fits all of a node's points."},
      {"map.ransac_iterations", &o.ransac_iterations, "Hypotheses for each fit.", {1, 10000}},
      {"map.ransac_distance_m",
       &o.ransac_distance_m,
       "Largest distance of an inlier from a hypothesis.",
       {1e-3, 10}},
      {"map.inlier_ratio",
       &o.inlier_ratio,
       "A plane needs more than this share of its node's points.",
       {0, 0.999}},
      {"map.validity_check", &o.validity_check, "Keep only a plane's largest connected patch."},
      {"map.check_max_level", &o.check_max_level, "Deepest level that is checked.", {0, 8}},
      {"map.check_min_inliers",
       &o.check_min_inliers,
       "Planes with fewer inliers are not checked.",
       {0, kMostVoxelPoints}},
      {"map.check_grid_cells",
       &o.check_grid_cells,
       "Cells of the check's grid along a node's edge.",
       {1, map::kMaxCheckGridCells}},
      {"map.update_distance_m",
       &o.update_distance_m,
       "Largest distance at which a new point joins a plane.",
       {1e-3, 10}},
      {"map.roughness_share",
       &o.roughness_share,
       "A plane's variance along its normal, times this, adds to its matches' noise; 0 is off.",
       {0, 100}},
      {"map.refresh_points",
       &o.refresh_points,
       "New points after which a plane's covariance or a leaf's fit is renewed.",
       {1, 1000}},
      {"map.rebuild_counts",
       &o.rebuild_counts,
       "A root voxel is rebuilt as its points pass each of these counts.",
       {1, kMostVoxelPoints}},
      {"map.freeze_points",
       &o.freeze_points,
       "After the last rebuild, a plane with more points stays as it is.",
       {1, kMostVoxelPoints}},
      {"map.max_voxel_points",
       &o.max_voxel_points,
       "A root voxel takes no more points than this.",
       {10, kMostVoxelPoints}},

      {"map.max_voxels",
       &o.max_voxels,
       "Root voxels kept; the least recently updated go first.",
       {1, 1e9}},
      {"map.memory_budget_mb",
       &o.memory_budget_mb,
       "The map's memory at most, kept in the same way.",
       {1, 1e7}},
      {"map.seed", &o.seed, "Seed of RANSAC.", {0, std::numeric_limits<int>::max()}},
  };
}

std::vector<Setting> section(FilterOptions& o) {
  return {
      {"filter.max_iterations", &o.max_iterations, "Iterations of an update at most.", {1, 100}},
      {"filter.first_iteration_points",
       &o.first_iteration_points,
       "The first of three or more iterations samples this many points; 0 takes all.",
       {0, 1e7}},
      {"filter.gate_sigmas",
       &o.gate_sigmas,
       "A point matches a plane within this many standard deviations.",
       {0.5, 20}},
      {"filter.converged_deg", &o.converged_deg, "Stop at a step that turns less ...", {0, 10}},
      {"filter.converged_m", &o.converged_m, "... and shifts less.", {0, 1}},
      {"filter.velocity_noise_m2_s4",
       &o.velocity_noise_m2_s4,
       "Without an IMU, a step adds this times dt² to the velocity's variance.",
       {1e-6, 1e6}},
      {"filter.angular_rate_noise_rad2_s4",
       &o.angular_rate_noise_rad2_s4,
       "The same for the angular rate.",
       {1e-6, 1e6}},
      {"filter.adaptive_noise", &o.adaptive_noise, "Raise those two to the accelerations seen."},
      {"filter.calm_noise_share",
       &o.calm_noise_share,
       "Lower the motion's or the IMU's noise to what is seen, down to this share; 1 is off.",
       {1e-6, 1}},
      {"filter.resting_start", &o.resting_start,
       "Start at rest if the second scan shows no motion."},
      {"filter.sweep_slices",
       &o.sweep_slices,
       "Without an IMU, find the motion within a sweep from this many stretches of it; 0 is off.",
       {0, 16}},
      {"filter.narrow_gate", &o.narrow_gate,
       "Narrow a wide gate as the iterations converge; false keeps the prediction's."},
      {"filter.robust_sigmas",
       &o.robust_sigmas,
       "A residual of this many standard deviations has half its weight; 0 is off.",
       {0, 100}},
      {"filter.min_incidence_deg",
       &o.min_incidence_deg,
       "Ignore a match whose ray meets its plane at a flatter angle; 0 is off.",
       {0, 45}},
      {"filter.scan_weight",
       &o.scan_weight,
       "Weight of a scan against the prediction; 1 takes its residuals as independent.",
       {1e-4, 1}},
      {"filter.min_conditioning",
       &o.min_conditioning,
       "A direction that the normals face less than this keeps its prediction; 0 is off.",
       {0, 0.3}},
  };
}

std::vector<Setting> section(ImuOptions& o) {
  return {
      {"imu.T_imu_lidar", &o.T_imu_lidar,
       "Takes LiDAR coordinates to IMU coordinates; null takes the recording's, or the identity."},
      {"imu.accelerometer_noise_m2_s4",
       &o.accelerometer_noise_m2_s4,
       "An IMU step adds this times dt² to the velocity's variance.",
       {1e-8, 1e4}},
      {"imu.gyroscope_noise_rad2_s2",
       &o.gyroscope_noise_rad2_s2,
       "The same for the rotation.",
       {1e-10, 1e4}},
      {"imu.accelerometer_bias_noise_m2_s6",
       &o.accelerometer_bias_noise_m2_s6,
       "The same for the accelerometer's bias.",
       {0, 100}},
      {"imu.gyroscope_bias_noise_rad2_s4",
       &o.gyroscope_bias_noise_rad2_s4,
       "The same for the gyroscope's bias.",
       {0, 100}},
  };
}

std::vector<Setting> section(TrackingOptions& o) {
  return {{"tracking.recovery", &o.recovery,
           "Search for the pose from many starts when a scan fits poorly."}};
}

void require(bool holds, const char* message) {
  if (!holds) throw InputError(message);
}

}  // namespace

std::vector<Setting> settings_of(OdometryOptions& options) {
  std::vector<Setting> all;
  for (const std::vector<Setting>& part :
       {section(options.preprocess), section(options.noise), section(options.map),
        section(options.filter), section(options.imu), section(options.tracking)}) {
    all.insert(all.end(), part.begin(), part.end());
  }
  return all;
}

void validate(const OdometryOptions& options) {
  OdometryOptions copy = options;
  for (const Setting& setting : settings_of(copy)) validate(setting);

  require(options.preprocess.min_range_m < options.preprocess.max_range_m,
          "setting preprocess.min_range_m: no point would be left; give less than "
          "preprocess.max_range_m");
  require(options.preprocess.min_elevation_deg < options.preprocess.max_elevation_deg,
          "setting preprocess.min_elevation_deg: no point would be left; give less than "
          "preprocess.max_elevation_deg");
  require(options.map.min_points < options.map.max_voxel_points,
          "setting map.min_points: no plane would be fitted; give less than map.max_voxel_points");
  const std::vector<int>& counts = options.map.rebuild_counts;
  require(std::adjacent_find(counts.begin(), counts.end(), std::greater_equal<>()) == counts.end(),
          "setting map.rebuild_counts: not in order; give each count once, from low to high");
}

}  // namespace rvoxel
