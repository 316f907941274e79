#include <gtest/gtest.h>

#include <map>
#include <numeric>
#include <rvoxel/odometry/odometry.hpp>

#include "odometry/settings.hpp"

namespace rvoxel {
namespace {

using Values = std::map<std::string, double>;

constexpr double kUnset = -1;

/// Every setting as one number. A list gives its sum.
Values values_of(Method method) {
  OdometryOptions options;
  apply_method(method, options);
  Values values;
  for (const Setting& setting : settings_of(options)) {
    const auto number = []<class Value>(const Value* value) -> double {
      if constexpr (std::is_arithmetic_v<Value>) return *value;
      if constexpr (std::is_same_v<Value, std::optional<double>>) return value->value_or(kUnset);
      if constexpr (std::is_same_v<Value, std::vector<int>>)
        return std::accumulate(value->begin(), value->end(), 0);
      return kUnset;
    };
    values[setting.key] = std::visit(number, setting.value);
  }
  return values;
}

/// What the authors' released configuration for M2DGR has, and what their method leaves out.
Values published() {
  return {{"preprocess.elevation_correction_deg", 0},
          {"preprocess.min_elevation_deg", -90},
          {"preprocess.max_elevation_deg", 90},
          {"preprocess.max_range_m", 1000},
          {"preprocess.deskew", 1},
          {"preprocess.leaf_size_m", 0.5},
          {"noise.range_sigma_m", 0.02},
          {"noise.bearing_sigma_deg", 0.05},
          {"noise.residual_bearing_sigma_deg", kUnset},
          {"map.voxel_size_m", 3},
          {"map.max_level", 4},
          {"map.min_points", 5},
          {"map.plane_threshold_m2", 0.01},
          {"map.ransac", 1},
          {"map.ransac_iterations", 10},
          {"map.ransac_distance_m", 0.1},
          {"map.inlier_ratio", 0.6},
          {"map.validity_check", 1},
          {"map.check_max_level", 0},
          {"map.check_min_inliers", 20},
          {"map.check_grid_cells", 4},
          {"map.update_distance_m", 0.1},
          {"map.gated_insertion", 1},
          {"map.refresh_points", 5},
          {"map.rebuild_counts", 100 + 200 + 300 + 500 + 700 + 1000},
          {"map.freeze_points", 1000},
          {"map.max_voxel_points", 2000},
          {"map.max_voxels", 120'000},
          {"map.seed", 42},
          {"map.grid_seed", 0},
          {"filter.max_iterations", 3},
          {"filter.gate_sigmas", 3},
          {"filter.converged_deg", 0.01},
          {"filter.converged_m", 0.00015},
          {"filter.velocity_noise_m2_s4", 1},
          {"filter.angular_rate_noise_rad2_s4", 0.5},
          {"imu.accelerometer_noise_m2_s4", 0.5},
          {"imu.gyroscope_noise_rad2_s2", 0.3},
          {"imu.accelerometer_bias_noise_m2_s6", 1e-5},
          {"imu.gyroscope_bias_noise_rad2_s4", 1e-5},
          // These belong to the sensor or the machine.
          {"preprocess.min_range_m", 0.5},
          {"preprocess.keep_every", 1},
          {"imu.T_imu_lidar", kUnset},
          {"map.memory_budget_mb", 1024},
          // Our additions, each with the value that turns it off.
          {"preprocess.target_points", 0},
          {"preprocess.max_points", 0},
          {"preprocess.drop_carrier", 0},
          {"map.roughness_share", 0},
          {"map.outdoor_distance_factor", 1},
          {"map.update_interval_s", 0},
          {"map.rest_after_scans", 0},
          {"filter.first_iteration_points", 0},
          {"filter.rematch_share", 0},
          {"filter.adaptive_noise", 0},
          {"filter.calm_noise_share", 1},
          {"filter.resting_start", 0},
          {"filter.sweep_slices", 0},
          {"filter.narrow_gate", 0},
          {"filter.robust_sigmas", 0},
          {"filter.min_incidence_deg", 0},
          {"filter.scan_weight", 1},
          {"filter.min_conditioning", 0},
          {"filter.point_matches", 0},
          {"filter.one_sided_planes", 0},
          {"tracking.recovery", 0},
          {"tracking.coarse_alignment", 0},
          {"tracking.rejection", 0},
          {"tracking.imu_watch", 0}};
}

Values with(Values values, const Values& changes) {
  for (const auto& [key, value] : changes) values.at(key) = value;
  return values;
}

// A new setting fails this test until it is listed above, and so cannot enter these methods unseen.
TEST(Method, ThePapersMethodsHaveThePublishedValuesAndNoOthers) {
  const Values tracked = {{"tracking.recovery", 1},
                          {"tracking.coarse_alignment", 1},
                          {"tracking.rejection", 1},
                          {"tracking.imu_watch", 1}};
  const Values baseline = with(published(), {{"map.ransac", 0}, {"map.validity_check", 0}});
  EXPECT_EQ(values_of(Method::kPaperStrict), published());
  EXPECT_EQ(values_of(Method::kPaper), with(published(), tracked));
  EXPECT_EQ(values_of(Method::kPaperNoCheck),
            with(with(published(), tracked), {{"map.validity_check", 0}}));
  EXPECT_EQ(values_of(Method::kVoxelMap), with(baseline, tracked));
  EXPECT_EQ(values_of(Method::kVoxelMapStrict), with(baseline, {{"map.gated_insertion", 0},
                                                                {"map.rebuild_counts", 0},
                                                                {"map.max_voxel_points", 60'000}}));
}

}  // namespace
}  // namespace rvoxel
