#include "refine/scan_poses.hpp"

#include "core/time.hpp"

namespace rvoxel::refine {

std::vector<std::size_t> keyframes_of_scans(const Journey& journey) {
  std::vector<std::size_t> keyframes;
  for (std::size_t k = 0; k < journey.scan_of.size(); ++k) {
    keyframes.resize(journey.scan_of[k] + 1, k);
  }
  return keyframes;
}

std::vector<Pose> poses_of_scans(const Journey& journey, std::span<const Pose> keyframe_poses) {
  std::vector<Pose> poses;
  for (const std::size_t k : keyframes_of_scans(journey)) {
    if (poses.size() == journey.scan_of[k]) {
      poses.push_back(keyframe_poses[k]);
      continue;
    }
    const ScanPose& before = journey.scans[journey.scan_of[k - 1]];
    const ScanPose& after = journey.scans[journey.scan_of[k]];
    const ScanPose& own = journey.scans[poses.size()];
    const Pose a = keyframe_poses[k - 1] * before.T_world_lidar.inverse() * own.T_world_lidar;
    const Pose b = keyframe_poses[k] * after.T_world_lidar.inverse() * own.T_world_lidar;
    const double share =
        to_seconds(own.time_ns - before.time_ns) / to_seconds(after.time_ns - before.time_ns);
    poses.push_back(plus(a, share * minus(b, a)));
  }
  return poses;
}

}  // namespace rvoxel::refine
