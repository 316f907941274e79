#pragma once

#include "refine/refining.hpp"

namespace rvoxel::test {

/// With the odometry's poses from the first scan's, as in a real run.
inline refine::Refinement refined_with(std::vector<Keyframe> scans, refine::SiteTask task,
                                       std::span<const ImuSample> imu = {}) {
  const Pose T_first_world = scans.front().odometry.T_world_lidar.inverse();
  refine::JourneyRecorder recorder;
  for (Keyframe& scan : scans) {
    scan.odometry.T_world_lidar = T_first_world * scan.odometry.T_world_lidar;
    recorder.add(std::move(scan), std::exchange(imu, {}));
  }
  return refine::refine(std::move(recorder).finish(), false, never_stop, nullptr, std::move(task));
}

/// Each scan sees all of the place.
inline std::vector<Keyframe> scans_of(const std::vector<Patch>& place,
                                      const std::vector<Pose>& poses) {
  Dice dice(2);
  std::vector<Keyframe> scans = scans_at(poses);
  for (std::size_t i = 0; i < poses.size(); ++i) {
    scans[i].points = packed_from(poses[i], sample(place, 500, 0.005, dice));
  }
  return scans;
}

}  // namespace rvoxel::test
