#include "odometry/method.hpp"

#include <array>
#include <rvoxel/odometry/odometry.hpp>
#include <string_view>
#include <utility>

namespace rvoxel {
namespace {

constexpr std::array<std::pair<std::string_view, Method>, 6> kMethods = {{
    {"default", Method::kDefault},
    {"paper", Method::kPaper},
    {"paper-no-check", Method::kPaperNoCheck},
    {"voxelmap", Method::kVoxelMap},
    {"paper-strict", Method::kPaperStrict},
    {"voxelmap-strict", Method::kVoxelMapStrict},
}};

// The authors' values for M2DGR, where they differ from the defaults of the options.
void take_published_sizes(OdometryOptions& options) {
  const MapOptions unset;
  options.map.voxel_size_m = 3;
  if (!options.preprocess.leaf_size_m) options.preprocess.leaf_size_m = 0.5;
  if (options.map.ransac_distance_m == unset.ransac_distance_m) options.map.ransac_distance_m = 0.1;
  if (options.map.update_distance_m == unset.update_distance_m) options.map.update_distance_m = 0.1;
}

// A test holds every setting of these methods against a list of the published values.
void leave_out_additions(OdometryOptions& options) {
  options.preprocess.target_points = 0;
  options.preprocess.max_points = 0;
  options.preprocess.drop_carrier = false;
  options.map.roughness_share = 0;
  options.map.outdoor_distance_factor = 1;
  options.map.update_interval_s = 0;
  options.map.rest_after_scans = 0;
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
  options.filter.sweep_slices = 0;
  options.filter.point_matches = false;
  options.filter.one_sided_planes = false;
}

// VoxelMap bounds the points of a plane, and not those of a root voxel.
void keep_map_as_voxelmap_does(MapOptions& map) {
  map.gated_insertion = false;
  map.rebuild_counts.clear();
  map.max_voxel_points = 60000;
}

}  // namespace

void apply_method(Method method, OdometryOptions& options) {
  using enum Method;
  if (method == kDefault) return;
  leave_out_additions(options);
  if (!options.map.voxel_size_m) take_published_sizes(options);
  options.map.ransac = method != kVoxelMap && method != kVoxelMapStrict;
  options.map.validity_check = options.map.ransac && method != kPaperNoCheck;
  if (method == kVoxelMapStrict) keep_map_as_voxelmap_does(options.map);
  if (method == kPaperStrict || method == kVoxelMapStrict) {
    options.tracking = {
        .recovery = false, .coarse_alignment = false, .rejection = false, .imu_watch = false};
  }
}

std::vector<std::string> method_names() {
  std::vector<std::string> names;
  names.reserve(kMethods.size());
  for (const auto& [name, method] : kMethods) names.emplace_back(name);
  return names;
}

void apply_named_method(const std::string& name, OdometryOptions& options) {
  for (const auto& [method_name, method] : kMethods) {
    if (method_name == name) apply_method(method, options);
  }
}

}  // namespace rvoxel
