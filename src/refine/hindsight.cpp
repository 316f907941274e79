#include "refine/hindsight.hpp"

#include <algorithm>
#include <optional>

#include "refine/batches.hpp"
#include "refine/registration.hpp"

namespace rvoxel::refine {
namespace {

constexpr std::ptrdiff_t kNeighbours = 10;  // Good scans on each side.

/// The pose at `time_ns` if the sensor moved evenly from scan `a` to scan `b`, and on beyond them.
Pose steady_pose(std::span<const KeptScan> scans, std::span<const Pose> poses, std::size_t a,
                 std::size_t b, TimeNs time_ns) {
  const TimeNs start_ns = scans[a].odometry.time_ns;
  const double share = static_cast<double>(time_ns - start_ns) /
                       static_cast<double>(scans[b].odometry.time_ns - start_ns);
  return plus(poses[a], share * minus(poses[b], poses[a]));
}

std::optional<Pose> place_again(std::span<const KeptScan> scans, std::span<const Pose> poses,
                                std::span<const std::size_t> good, std::size_t scan) {
  const auto after = std::ranges::upper_bound(good, scan);
  const std::span<const std::size_t> neighbours(after - std::min(kNeighbours, after - good.begin()),
                                                after + std::min(kNeighbours, good.end() - after));
  const double voxel_size_m = scans[scan].odometry.voxel_size_m;
  if (neighbours.empty() || scans[scan].points.size() == 0) return std::nullopt;
  const std::vector<Surfel> surfels =
      LocalMap(scans, poses, {&scan, 1}, poses[scan], voxel_size_m).fine.sample(1500);
  LocalMap map(scans, poses, neighbours, poses[scan], voxel_size_m);

  // From where it is, and from where the motion before, across and after the gap leads.
  std::vector<Pose> starts = {Pose::Identity()};
  for (std::ptrdiff_t b = after - good.begin() - 1; b <= after - good.begin() + 1; ++b) {
    if (b < 1 || b >= std::ssize(good)) continue;
    starts.push_back(poses[scan].inverse() *
                     steady_pose(scans, poses, good[b - 1], good[b], scans[scan].odometry.time_ns));
  }
  const Registration found = register_surfels(surfels, map, starts);
  if (!found.is_convincing()) return std::nullopt;
  return poses[scan] * found.T_map_source;
}

}  // namespace

std::size_t place_doubted_scans(std::span<KeptScan> scans, PoseGraph& graph,
                                const Checkpoint& checkpoint) {
  std::vector<std::size_t> good;
  std::vector<std::size_t> doubted;
  for (std::size_t i = 0; i < scans.size(); ++i) {
    (scans[i].odometry.tracking == Tracking::kGood ? good : doubted).push_back(i);
  }
  std::size_t placed = 0;
  in_batches(
      doubted.size(), checkpoint,
      [&](std::size_t i) {
        return std::pair(doubted[i], place_again(scans, graph.poses(), good, doubted[i]));
      },
      [&](const std::pair<std::size_t, std::optional<Pose>>& result) {
        if (!result.second) return;
        graph.place(result.first, *result.second);
        scans[result.first].is_placed = true;
        ++placed;
      });
  return placed;
}

}  // namespace rvoxel::refine
