#pragma once

#include <rvoxel/core/results.hpp>

#include "core/packed_cloud.hpp"
#include "core/pose_belief.hpp"

namespace rvoxel {

/// The motion by which a scan's points were deskewed.
struct Sweep {
  /// From the scan's stamp to the middle of its points' times.
  double middle_s = 0;
  /// The mean rates of turn and of travel, along the LiDAR's axes.
  Vector6d rates = Vector6d::Zero();
  bool has_times = false;
  bool is_inertial = false;  ///< A gyroscope measured the turn.
};

/// What the odometry hands to the back end of one scan.
struct Keyframe {
  ScanResult odometry;
  Sweep sweep;
  /// A deskewed sample in the LiDAR's frame at the stamp, with times from the sweep's middle.
  PackedCloud points;
  /// Whether no sensor saw the motion for long before it, as when a recording has a gap.
  bool follows_pause = false;
};

}  // namespace rvoxel
