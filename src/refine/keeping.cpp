#include <utility>

#include "refine/solution.hpp"

namespace rvoxel::refine {

SiteMap kept_map(Solution& solution, int part, std::span<const Eigen::MatrixXd> covariances,
                 bool is_anchored) {
  // Braces to the first keyframe, this far apart, stand in for what anchored the map.
  constexpr double kAnchorSpacingM = 20;
  Journey& journey = solution.journey;
  const Path& path = solution.hindsight.path;
  const std::vector<Pose> poses = solution.problem.poses();
  const std::size_t count = solution.own_keyframes();
  const bool extends = solution.site && solution.site->may_move;
  SiteMap map = extends ? std::move(solution.site->map) : SiteMap();
  for (std::size_t k = 0; k < map.poses.size(); ++k) {
    map.keyframes.push_back(std::move(journey.keyframes[count + k]));
    map.poses[k] = poses[count + k];
  }
  const std::uint32_t recording = map.recordings();
  std::vector<std::optional<std::size_t>> numbers(count);
  std::optional<std::size_t> anchored;
  for (std::size_t k = 0; k < count; ++k) {
    if (solution.parts[k] != part) continue;
    const std::size_t number = map.keyframes.size();
    numbers[k] = number;
    if (!solution.is_mapped(k)) journey.keyframes[k].points = {};
    map.keyframes.push_back(std::move(journey.keyframes[k]));
    map.poses.push_back(poses[k]);
    map.sources.push_back({recording, static_cast<std::uint32_t>(journey.scan_of[k])});
    const bool is_due = !anchored || path.piece_of(*anchored) != path.piece_of(k) ||
                        path.length_m(*anchored, k) > kAnchorSpacingM;
    if (!is_anchored || !is_due) continue;
    anchored = k;
    if (number == 0) continue;
    const Drift least =
        variances_of(closure_covariance(map.keyframes.back().odometry.voxel_size_m));
    map.braces.push_back(
        {0, number, least + variances_of(covariances[solution.problem.variables[k].index])});
  }
  const auto brace = [&](std::optional<std::size_t> from, std::optional<std::size_t> to,
                         const PoseBelief& step) {
    if (from && to && from != to) map.braces.push_back({*from, *to, variances_of(step.covariance)});
  };
  for (const Link& link : path.links()) {
    brace(numbers[link.from], numbers[link.to], link.T_from_to);
  }
  for (const Closure& closure : solution.closures.accepted) {
    brace(numbers[closure.earlier], numbers[closure.later], closure.T_earlier_later);
  }
  for (const Tie& tie : solution.ties()) {
    if (extends && tie.holds)
      brace(tie.closure.earlier, numbers[tie.closure.later], tie.closure.T_earlier_later);
  }
  return map;
}

}  // namespace rvoxel::refine
