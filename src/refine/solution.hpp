#pragma once

#include "refine/pose_graph.hpp"
#include "refine/refine.hpp"

namespace rvoxel::refine {

/// What the back end knows of a recording so far. From the adjustment on, the keyframes of a saved
/// map follow the journey's own.
struct Solution {
  Journey journey;
  Hindsight hindsight;
  Consensus closures = {};
  std::optional<FoundMap> site = {};
  PoseGraph problem = {};
  std::vector<std::optional<int>> parts = {};  ///< For each keyframe, as in `FinalScan`.
  std::vector<Vector6d> rate_changes = {};     ///< For each scan.

  std::size_t own_keyframes() const { return journey.scan_of.size(); }
  std::span<const Tie> ties() const { return site ? site->found.ties : std::span<const Tie>(); }
  bool is_mapped(std::size_t keyframe) const;
  std::vector<Place> places() const;

  /// A saved map's part is the first, and so are the `joined` ones of the present numbering.
  void number_parts(std::span<const int> joined = {});
  /// The one that gives the frame.
  int main_part() const;

  /// For each scan, the keyframe that it is, or else the next one.
  std::vector<std::size_t> keyframes_of_scans() const;
  /// A scan between two keyframes hangs on both, and more on the one that is nearer in time.
  std::vector<Pose> poses_of_scans() const;

  std::vector<FinalScan> final_scans(const Pose& T_world_graph,
                                     std::span<const Eigen::MatrixXd> covariances) const;
};

/// One part of the recording, with the saved map that it extends. Other parts lie to it only by a
/// guess, which a map must not pass on. It `is_anchored` if something that the map does not keep
/// has shaped it, such as fixes or a fixed map. It takes the solution's keyframes.
SiteMap kept_map(Solution& solution, int part, std::span<const Eigen::MatrixXd> covariances,
                 bool is_anchored);

}  // namespace rvoxel::refine
