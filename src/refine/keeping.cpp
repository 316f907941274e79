#include "refine/keeping.hpp"

#include <utility>

namespace rvoxel::refine {

SiteMap joined_map(SiteMap earlier, std::span<const Tie> ties, Journey journey,
                   const Solution& solution, int part) {
  // Braces to the first keyframe, this far apart, stand in for what anchored the map.
  constexpr double kAnchorSpacingM = 20;
  SiteMap map = std::move(earlier);
  const std::size_t count = solution.parts.size();
  for (std::size_t k = 0; k < map.poses.size(); ++k) map.poses[k] = solution.poses[count + k];
  const std::uint32_t recording = map.recordings();
  std::vector<std::optional<std::size_t>> numbers(count);
  std::optional<std::size_t> anchored;
  for (std::size_t k = 0; k < count; ++k) {
    if (solution.parts[k] != part) continue;
    const std::size_t number = map.keyframes.size();
    numbers[k] = number;
    map.keyframes.push_back(std::move(journey.keyframes[k]));
    map.poses.push_back(solution.poses[k]);
    map.sources.push_back({recording, static_cast<std::uint32_t>(journey.scan_of[k])});
    const bool is_due = !anchored ||
                        solution.path.piece_of(*anchored) != solution.path.piece_of(k) ||
                        solution.path.length_m(*anchored, k) > kAnchorSpacingM;
    if (!solution.is_anchored || !is_due) continue;
    anchored = k;
    if (number == 0) continue;
    const Drift least =
        variances_of(closure_covariance(map.keyframes.back().odometry.voxel_size_m));
    map.braces.push_back({0, number, least + solution.variances[k]});
  }
  const auto brace = [&](std::optional<std::size_t> from, std::optional<std::size_t> to,
                         const PoseBelief& step) {
    if (from && to && from != to) map.braces.push_back({*from, *to, variances_of(step.covariance)});
  };
  for (const Link& link : solution.path.links()) {
    brace(numbers[link.from], numbers[link.to], link.T_from_to);
  }
  for (const Closure& closure : solution.closures) {
    brace(numbers[closure.earlier], numbers[closure.later], closure.T_earlier_later);
  }
  for (const Tie& tie : ties) {
    if (tie.holds)
      brace(tie.closure.earlier, numbers[tie.closure.later], tie.closure.T_earlier_later);
  }
  return map;
}

}  // namespace rvoxel::refine
