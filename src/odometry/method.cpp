#include "odometry/method.hpp"

#include <array>
#include <rvoxel/odometry/odometry.hpp>
#include <string_view>
#include <utility>

namespace rvoxel {
namespace {

constexpr std::array<std::pair<std::string_view, Method>, 4> kMethods = {{
    {"default", Method::kDefault},
    {"paper", Method::kPaper},
    {"paper-no-check", Method::kPaperNoCheck},
    {"voxelmap", Method::kVoxelMap},
}};

}  // namespace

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
