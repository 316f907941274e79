#include <rvoxel/odometry/odometry.hpp>

namespace rvoxel {

void apply_method(Method method, OdometryOptions& options) {
  if (method == Method::kDefault) return;
  options.preprocess.target_points = 0;
  options.preprocess.max_points = 0;
  options.filter.adaptive_noise = false;
  options.filter.calm_noise_share = 1;
  options.filter.resting_start = false;
  options.filter.narrow_gate = false;
  options.filter.first_iteration_points = 0;
  options.filter.rematch_share = 0;
  options.filter.robust_sigmas = 0;
  options.filter.min_incidence_deg = 0;
  options.filter.scan_weight = 1;
  options.filter.min_conditioning = 0;
  options.map.roughness_share = 0;
  options.filter.sweep_slices = 0;
  options.filter.point_matches = false;
  options.map.outdoor_distance_factor = 1;
  options.map.validity_check = method == Method::kPaper;
  options.map.ransac = method != Method::kVoxelMap;
}

}  // namespace rvoxel
