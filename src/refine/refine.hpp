#pragma once

#include <optional>
#include <vector>

#include "refine/aid.hpp"
#include "refine/consensus.hpp"
#include "refine/hindsight.hpp"

namespace rvoxel::refine {

/// What the back end made of one scan.
struct FinalScan {
  Pose T_world_lidar = Pose::Identity();
  /// The frame that its points were deskewed into, and what that deskewing lacked. They differ from
  /// the pose and from zero only if the scan has point times.
  Pose T_world_points = Pose::Identity();
  Vector6d rate_change = Vector6d::Zero();
  double middle_s = 0;  ///< As in `Sweep`.
  /// Of its pose against the first scan's, drift included, in the order of
  /// `ScanResult::covariance`.
  Vector6d sigmas = Vector6d::Zero();
  Standing standing;
  /// Counts from 0. Scans of different parts could not be placed against each other. A scan that
  /// could be placed against no other has none.
  std::optional<int> part;
};

struct Refinement {
  std::vector<FinalScan> scans;  ///< The first is where the odometry put it.
  Consensus closures;            ///< By the numbers of scans, and not of keyframes.
  std::size_t keyframes = 0;
  std::vector<MapPlane> planes;
  Frame frame;
};

/// Mends the odometry's doubtful steps, closes its loops, and adjusts all poses. It works in the
/// calling thread's oneTBB arena, and gives the same bits for any number of threads.
Refinement refine(Journey journey, bool with_planes, const Checkpoint& checkpoint,
                  Aid* aid = nullptr);

}  // namespace rvoxel::refine
