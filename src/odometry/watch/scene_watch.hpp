#pragma once

#include <array>
#include <optional>
#include <rvoxel/core/options.hpp>
#include <rvoxel/core/results.hpp>

#include "odometry/watch/carrier_watch.hpp"
#include "odometry/watch/findings.hpp"

namespace rvoxel::watch {

/// Some thousands of a scan's returns with their times, in their order, for the watches.
Scan sample_for_watches(const Scan& scan);

/// Holds what the scans show against their poses.
class SceneWatch {
 public:
  explicit SceneWatch(const PreprocessOptions& preprocess) : preprocess_(preprocess) {}

  void add(const Scan& sample, const ScanResult& result, Findings& findings);

  /// Points that are nearer than this are the carrier's; 0 if none is to be left out.
  double carrier_reach_m() const { return preprocess_.drop_carrier ? carrier_reach_m_ : 0; }

 private:
  /// A scan's pose, and the mean of its rays' directions.
  struct View {
    Pose T_world_lidar;
    Eigen::Vector3f mean_ray;
  };

  void watch_carrier(const Scan& sample, const ScanResult& result, Findings& findings);
  void watch_frame(const Scan& sample, const ScanResult& result);
  void watch_view(const View& view);
  bool seems_in_world_frame() const;

  PreprocessOptions preprocess_;
  CarrierWatch carrier_;
  double carrier_share_ = 0;
  double carrier_reach_m_ = 0;
  bool has_moved_ = false;
  std::array<Eigen::AlignedBox3f, 3> quartiles_m_;  ///< Around those of the scans' points.
  std::optional<View> last_view_;                   ///< From the last change of either kind.
  int changes_of_pose_ = 0;
  int changes_of_view_ = 0;  ///< While the pose stood.
};

}  // namespace rvoxel::watch
