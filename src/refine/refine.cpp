#include "refine/refine.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "refine/adjustment.hpp"
#include "refine/hindsight.hpp"
#include "refine/pose_graph.hpp"

namespace rvoxel::refine {
namespace {

// Most of a closure's error is the drift within its two local maps, which is of this size.
Link link_of(const Closure& closure) {
  constexpr double kSigmaRad = 0.2 * kRadPerDeg;
  constexpr double kSigmaVoxels = 1.0 / 60;
  return {
      closure.earlier, closure.later, closure.T_earlier_later,
      inverse_of_covariance(isotropic_covariance(kSigmaRad, kSigmaVoxels * closure.voxel_size_m))};
}

std::size_t count_separate_maps(std::span<const KeptScan> scans,
                                std::span<const Closure> closures) {
  std::map<int, int> groups;  // By the map's number.
  for (const KeptScan& scan : scans) {
    if (scan.can_map()) groups[scan.odometry.map_number] = scan.odometry.map_number;
  }
  std::size_t count = std::max<std::size_t>(groups.size(), 1);
  for (const Closure& closure : closures) {
    const int kept = groups.at(scans[closure.earlier].odometry.map_number);
    const int joined = groups.at(scans[closure.later].odometry.map_number);
    if (kept == joined) continue;
    --count;
    for (auto& [number, group] : groups) group = group == joined ? kept : group;
  }
  return count;
}

}  // namespace

Refinement refine(std::span<KeptScan> scans, std::vector<GravityReading> gravity,
                  const Checkpoint& checkpoint) {
  if (scans.empty()) return {};
  Refinement result;
  const Path path(scans);
  PoseGraph graph(path, scans.size(), std::move(gravity));

  const std::vector<Closure> found = find_closures(scans, path, graph.poses(), checkpoint);
  std::vector<Link> links;
  links.reserve(found.size());
  for (const Closure& closure : found) links.push_back(link_of(closure));
  const std::vector<bool> kept = graph.close(links, checkpoint);
  for (std::size_t i = 0; i < found.size(); ++i) {
    if (kept[i]) result.closures.push_back(found[i]);
  }
  result.dropped_closures = found.size() - result.closures.size();
  result.separate_maps = count_separate_maps(scans, result.closures);

  result.placed_again = place_doubted_scans(scans, graph, checkpoint);
  adjust(scans, path, graph, checkpoint);

  const Pose T_odometry_graph = path.pose(0) * graph.poses().front().inverse();
  result.poses = graph.poses();
  for (Pose& pose : result.poses) pose = T_odometry_graph * pose;
  result.poses.front() = path.pose(0);
  return result;
}

}  // namespace rvoxel::refine
