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
       "The edge of a downsampling cell. With null it is a sixth of the root voxel's edge.",
       {0.01, 10}},
      {"preprocess.target_points",
       &o.target_points,
       "If a scan would keep fewer points than this, its cells shrink, to a quarter of their edge "
       "at most. The "
       "first eight scans aim at four times as many points. 0 turns this off.",
       {0, 1e6}},
      {"preprocess.max_points",
       &o.max_points,
       "A scan that would keep more points than this is thinned evenly, but not below "
       "preprocess.target_points. One with over 20 times as many is thinned before its "
       "downsampling too. The first eight scans keep twice as many, and one that starts a "
       "map three times its usual number. This has no effect if it is 0, or if the voxel's or the "
       "leaf's size is given.",
       {0, 1e6}},
      {"preprocess.drop_carrier", &o.drop_carrier,
       "Once something that travels with the sensor is found, leave the points at its range out of "
       "the matching."},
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
       "Replaces bearing_sigma_deg in the weights of the residuals, unless it is null.",
       {1e-3, 5}},
  };
}

std::vector<Setting> section(MapOptions& o) {
  return {
      {"map.voxel_size_m",
       &o.voxel_size_m,
       "The edge of a root voxel. With null it follows the scans: 3 m outdoors, and 1.5 or 2 m "
       "indoors.",
       {0.1, 30}},
      {"map.max_level", &o.max_level, "Deepest octree level; the root is 0.", {0, 8}},
      {"map.min_points",
       &o.min_points,
       "A plane is fitted to a node once the node holds more points than this.",
       {3, 1000}},
      {"map.plane_threshold_m2",
       &o.plane_threshold_m2,
       "Largest variance of a plane's points along its normal.",
       {1e-8, 10}},
      {"map.ransac", &o.ransac, "Separate outliers by RANSAC; false fits all of a node's points."},
      {"map.ransac_iterations",
       &o.ransac_iterations,
       "How many planes RANSAC tries in each fit.",
       {1, 10000}},
      {"map.ransac_distance_m",
       &o.ransac_distance_m,
       "Largest distance of an inlier from a hypothesis.",
       {1e-3, 10}},
      {"map.inlier_ratio",
       &o.inlier_ratio,
       "A plane needs more than this share of its node's points.",
       {0, 0.999}},
      {"map.validity_check", &o.validity_check, "Keep only a plane's largest connected patch."},
      {"map.check_max_level",
       &o.check_max_level,
       "The deepest level at which the validity check runs.",
       {0, 8}},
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
      {"map.gated_insertion", &o.gated_insertion,
       "A new point joins a plane only if it lies on it. With false it always joins its node's "
       "plane, and a plane that grows too thick is dropped with its points, as in VoxelMap."},
      {"map.outdoor_distance_factor",
       &o.outdoor_distance_factor,
       "Where voxel_size_m is null, ransac_distance_m and update_distance_m are multiplied by this "
       "outdoors.",
       {1, 10}},
      {"map.roughness_share",
       &o.roughness_share,
       "A plane's variance along its normal, times this, is added to the noise of its matches. 0 "
       "turns this off.",
       {0, 100}},
      {"map.refresh_points",
       &o.refresh_points,
       "A plane's covariance, or a leaf's fit, is renewed after this many new points.",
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
      {"map.update_interval_s",
       &o.update_interval_s,
       "A root voxel with 50 points or more takes one scan in this time. With 0 it takes every "
       "scan, as it always does of the first eight.",
       {0, 10}},
      {"map.rest_after_scans",
       &o.rest_after_scans,
       "A root voxel that so many scans have not seen keeps its planes as they are, and only 32 of "
       "its points. 0 turns this off.",
       {0, 1e6}},
      {"map.max_voxels",
       &o.max_voxels,
       "The map keeps at most this many root voxels, and drops the least recently updated first.",
       {1, 1e9}},
      {"map.memory_budget_mb",
       &o.memory_budget_mb,
       "The map takes at most this much memory, and drops voxels in the same order.",
       {1, 1e7}},
      {"map.seed", &o.seed, "Seed of RANSAC.", {0, std::numeric_limits<int>::max()}},
      {"map.grid_seed",
       &o.grid_seed,
       "Any value but 0 shifts the voxel and downsampling grids at random, and turns them about z. "
       "The results stay in the same frame.",
       {0, std::numeric_limits<int>::max()}},
  };
}

std::vector<Setting> section(FilterOptions& o) {
  return {
      {"filter.max_iterations", &o.max_iterations, "The most iterations of one update.", {1, 100}},
      {"filter.first_iteration_points",
       &o.first_iteration_points,
       "The first of three or more iterations samples this many points; 0 takes all.",
       {0, 1e7}},
      {"filter.rematch_share",
       &o.rematch_share,
       "An iteration keeps the last one's matches until the pose has moved by this share of the "
       "deviation that the gate allows for; 0 matches again each time.",
       {0, 1}},
      {"filter.gate_sigmas",
       &o.gate_sigmas,
       "A point matches a plane within this many standard deviations.",
       {0.5, 20}},
      {"filter.converged_deg",
       &o.converged_deg,
       "The iterations stop at a step that turns less than this and shifts less than converged_m.",
       {0, 10}},
      {"filter.converged_m", &o.converged_m, "The shift that goes with converged_deg.", {0, 1}},
      {"filter.velocity_noise_m2_s4",
       &o.velocity_noise_m2_s4,
       "Without an IMU, a step adds this times dt² to the velocity's variance.",
       {1e-6, 1e6}},
      {"filter.angular_rate_noise_rad2_s4",
       &o.angular_rate_noise_rad2_s4,
       "The same for the angular rate.",
       {1e-6, 1e6}},
      {"filter.adaptive_noise", &o.adaptive_noise,
       "Raise the two noises above when the scans show larger accelerations."},
      {"filter.calm_noise_share",
       &o.calm_noise_share,
       "In steady motion, the noise of the motion or of the IMU may fall to this share of its "
       "setting. 1 turns this off.",
       {1e-6, 1}},
      {"filter.resting_start", &o.resting_start,
       "Start at rest if the second scan shows no motion."},
      {"filter.sweep_slices",
       &o.sweep_slices,
       "Without an IMU, the motion within a scan is found from this many slices of it. 0 turns "
       "this off.",
       {0, 16}},
      {"filter.narrow_gate", &o.narrow_gate,
       "Has no effect, and is accepted so that older configurations open."},
      {"filter.robust_sigmas",
       &o.robust_sigmas,
       "A residual of this many standard deviations has half its weight. 0 turns this off.",
       {0, 100}},
      {"filter.min_incidence_deg",
       &o.min_incidence_deg,
       "Ignore a match whose ray meets its plane at a flatter angle. 0 turns this off.",
       {0, 45}},
      {"filter.scan_weight",
       &o.scan_weight,
       "Weight of a scan against the prediction; 1 takes its residuals as independent.",
       {1e-4, 1}},
      {"filter.min_conditioning",
       &o.min_conditioning,
       "If a smaller share of the matched planes faces some direction, the pose keeps its "
       "prediction along it. With an IMU the share is three times this. 0 turns this off.",
       {0, 0.3}},
      {"filter.point_matches", &o.point_matches,
       "Match a point that finds no plane with the nearest point of a sparse voxel."},
      {"filter.one_sided_planes", &o.one_sided_planes,
       "Match a plane only from the side that it was seen from, so that a floor is not taken for "
       "the ceiling below it."},
  };
}

std::vector<Setting> section(ImuOptions& o) {
  return {
      {"imu.T_imu_lidar", &o.T_imu_lidar,
       "Takes LiDAR coordinates to IMU coordinates; with null a run takes the recording's, or "
       "finds it from the motion."},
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
  return {
      {"tracking.recovery", &o.recovery,
       "Search for the pose from many starts when the recent scans do not confirm it."},
      {"tracking.coarse_alignment", &o.coarse_alignment,
       "Draw each scan on to blurred planes before the filter's update, which widens the basin of "
       "convergence."},
      {"tracking.rejection", &o.rejection,
       "Keep a lost or ambiguous scan out of the map, and start a new map if tracking stays lost. "
       "With false every scan is taken as it was registered, whatever its state."},
      {"tracking.imu_watch", &o.imu_watch,
       "Hold the IMU against the scans for the whole run: follow its clock, and set it aside while "
       "they contradict it. With false, run.calibration=auto checks nothing either."}};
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
