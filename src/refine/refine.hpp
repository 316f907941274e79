#pragma once

#include <optional>
#include <vector>

#include "refine/aid.hpp"
#include "refine/consensus.hpp"
#include "refine/hindsight.hpp"
#include "refine/localise.hpp"

namespace rvoxel::refine {

/// What the back end made of one scan.
struct FinalScan {
  Pose T_world_lidar = Pose::Identity();
  /// The frame that its points were deskewed into, and what that deskewing lacked. They differ from
  /// the pose and from zero only if the scan has point times.
  Pose T_world_points = Pose::Identity();
  Vector6d rate_change = Vector6d::Zero();
  double middle_s = 0;  ///< As in `Sweep`.
  /// Of its pose against the first scan's or the map, drift included, in the order of
  /// `ScanResult::covariance`.
  Vector6d sigmas = Vector6d::Zero();
  Standing standing;
  /// Counts from 0. Scans of different parts could not be placed against each other. A scan that
  /// could be placed against no other has none.
  std::optional<int> part;
  bool is_in_map = false;  ///< Whether it lies on a saved map, and not just by the odometry.
};

/// What is asked beyond the recording's own path.
struct SiteTask {
  std::optional<SiteMap> map;  ///< To find the recording in.
  bool extends_map = false;    ///< The map moves too, and the one that is kept holds both.
  std::optional<StartHint> hint;
  bool level = false;
  bool keeps_map = false;
};

struct Refinement {
  std::vector<FinalScan> scans;
  Consensus closures;  ///< By the numbers of scans, and not of keyframes.
  std::size_t keyframes = 0;
  std::vector<MapPlane> planes;
  Frame frame;        ///< The odometry's, unless a map, an aid or levelling gives another.
  Vertical vertical;  ///< If it was needed.
  std::optional<double> levelled_by_rad;  ///< If that was asked for, and could be done.
  /// With the ties that hold. Its conflicts and what is unsure are scans, and not keyframes.
  Localisation search;
  std::optional<SiteMap> map;  ///< If it was asked for, and the recording was found in any other.
  int kept_part = 0;           ///< The one that `map` has.
};

/// Mends the odometry's doubtful steps, closes its loops, and adjusts all poses. It works in the
/// calling thread's oneTBB arena, and gives the same bits for any number of threads.
Refinement refine(Journey journey, bool with_planes, const Checkpoint& checkpoint,
                  Aid* aid = nullptr, SiteTask task = {});

}  // namespace rvoxel::refine
