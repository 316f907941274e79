#pragma once

#include "refine/refine.hpp"
#include "refine/scans.hpp"

namespace rvoxel::test {

inline refine::Refinement refined(const std::vector<Keyframe>& scans,
                                  std::span<const ImuSample> imu = {}, bool with_planes = false) {
  refine::JourneyRecorder recorder;
  for (const Keyframe& scan : scans) recorder.add(scan, std::exchange(imu, {}));
  return refine::refine(std::move(recorder).finish(), with_planes, never_stop);
}

inline std::vector<Pose> poses_of(const refine::Refinement& result) {
  std::vector<Pose> poses;
  poses.reserve(result.scans.size());
  for (const refine::FinalScan& scan : result.scans) poses.push_back(scan.T_world_lidar);
  return poses;
}

inline std::vector<Pose> stroll(int count, double step_m) {
  std::vector<Pose> poses;
  poses.reserve(count);
  for (int i = 0; i < count; ++i) poses.push_back(pose_at({step_m * i - 4, 0, 0}, 0.2 * i));
  return poses;
}

/// Good scans of the courtyard at these poses.
inline std::vector<Keyframe> courtyard_scans(const std::vector<Pose>& poses, int per_patch = 500) {
  Dice dice;
  std::vector<Keyframe> scans = scans_at(poses);
  for (std::size_t i = 0; i < poses.size(); ++i) {
    scans[i].points = packed_from(poses[i], sample(courtyard(), per_patch, 0.005, dice));
  }
  return scans;
}

/// Moves the odometry's poses from scan `first` on, as one body about that scan.
inline void slip(std::vector<Keyframe>& scans, std::size_t first, const Vector6d& error) {
  const Pose at = scans[first].odometry.T_world_lidar;
  const Pose move = plus(at, error) * at.inverse();
  for (Keyframe& scan : std::span(scans).subspan(first)) {
    scan.odometry.T_world_lidar = move * scan.odometry.T_world_lidar;
  }
}

}  // namespace rvoxel::test
