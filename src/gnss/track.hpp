#pragma once

#include <rvoxel/core/trajectory.hpp>
#include <vector>

#include "refine/aid.hpp"

namespace rvoxel::gnss {

/// The LiDAR's path in the graph's frame, as the scans alone give it.
class Track {
 public:
  explicit Track(const refine::GraphView& view);

  /// Whether scans with a known pose lie close enough around this time.
  bool covers(TimeNs time_ns) const;

  /// Beyond the ends, the nearest step goes on.
  Pose at(TimeNs time_ns) const;

  /// Of a point that is fixed in the LiDAR's frame.
  Eigen::Vector3d velocity_m_s(TimeNs time_ns, const Eigen::Vector3d& point_m) const;

  /// The length of the path up to the nearest scan.
  double way_m(TimeNs time_ns) const { return scans_[nearest_scan(time_ns)].way_m; }

  /// The time of the first scan at which the path is at least this long, or else of the last.
  TimeNs time_at_way(double way_m) const;

  std::size_t nearest_scan(TimeNs time_ns) const;
  std::size_t node_of(std::size_t scan) const { return scans_[scan].node; }
  std::optional<int> part_at(TimeNs time_ns) const { return scans_[nearest_scan(time_ns)].part; }
  const Pose& pose_of(std::size_t scan) const { return scans_[scan].pose; }
  TimeNs start_ns() const { return scans_.front().time_ns; }
  TimeNs end_ns() const { return scans_.back().time_ns; }

  /// The RMS distance of the scans from their middle.
  double radius_m() const;
  Eigen::Vector3d mean_z_axis() const;

 private:
  struct Step : StampedPose {
    std::size_t node = 0;  ///< That it hangs on.
    std::optional<int> part = {};
    double way_m = 0;
  };

  /// The index of the later of two neighbouring scans around a time.
  std::size_t scan_after(TimeNs time_ns) const;

  std::vector<Step> scans_;
};

}  // namespace rvoxel::gnss
