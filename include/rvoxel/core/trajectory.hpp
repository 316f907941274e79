#pragma once

#include <rvoxel/core/types.hpp>
#include <string>
#include <vector>

namespace rvoxel {

struct StampedPose {
  TimeNs time_ns = 0;
  Pose pose = Pose::Identity();
};

/// Poses in the order of time.
struct Trajectory {
  std::vector<StampedPose> poses;
  /// False for rows without stamps, which pair by their number.
  bool has_times = true;
  /// False for position-only data, whose rotations are then the identity.
  bool has_rotations = true;
  /// True for ground truth that holds only the poses at a recording's start and end.
  bool ends_only = false;
  /// What its reader left out or doubts. Scoring passes these on.
  std::vector<std::string> warnings = {};
};

}  // namespace rvoxel
