#include "map/plane_extraction.hpp"

#include "map/validity_check.hpp"

namespace rvoxel::map {

std::optional<ExtractedPlane> extract_plane(std::span<VoxelPoint> points, int level,
                                            const MapOptions& options, SplitMix& random,
                                            PhaseTimer& timer) {
  const auto plane_of_first = [&](std::size_t inliers) -> std::optional<ExtractedPlane> {
    if (inliers < 3 ||
        static_cast<double>(inliers) <= options.inlier_ratio * static_cast<double>(points.size())) {
      return std::nullopt;
    }
    ExtractedPlane plane;
    plane.sums.add(points.first(inliers));
    plane.fit = fit_plane(plane.sums);
    timer.finish(Phase::kPlaneUpdate);
    if (plane.fit.variances[0] >= options.plane_threshold_m2) return std::nullopt;
    return plane;
  };

  timer.finish(Phase::kOther);
  if (!options.ransac) return plane_of_first(points.size());

  const std::size_t inliers =
      ransac(points, options.ransac_iterations, options.ransac_distance_m, random);
  timer.finish(Phase::kRansac);
  std::optional<ExtractedPlane> plane = plane_of_first(inliers);
  if (!plane || !options.validity_check || level > options.check_max_level ||
      inliers < static_cast<std::size_t>(options.check_min_inliers)) {
    return plane;
  }

  const std::size_t valid =
      keep_largest_patch(points.first(inliers), plane->fit,
                         options.voxel_size_m.value() / (1 << level), options.check_grid_cells);
  timer.finish(Phase::kPlaneCheck);
  return valid == inliers ? plane : plane_of_first(valid);
}

}  // namespace rvoxel::map
