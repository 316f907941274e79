#pragma once

#include <functional>
#include <rvoxel/core/trajectory.hpp>
#include <span>
#include <vector>

#include "clouds/placed_scan.hpp"
#include "core/cell_hash.hpp"

namespace rvoxel::clouds {

/// Finds the points of things that moved: other scans saw through their place more often than they
/// saw something there. What travels with the sensor is such a thing.
class MovingPoints {
 public:
  /// Gives a scan's points by its index. It is called on several threads at once.
  using Loader = std::function<std::vector<ScanPoint>(std::size_t)>;

  /// Judges all scans, with the same result for any number of threads. `checkpoint` is called on
  /// this thread before each, and may throw.
  MovingPoints(std::span<const StampedPose> scans, const Loader& load,
               const std::function<void()>& checkpoint);

  /// Takes them out of the points that `load` gives for a scan.
  void remove_from(std::size_t scan, std::vector<ScanPoint>& points) const;

 private:
  /// The points in a cell of the LiDAR's own frame, over all scans.
  struct Tally {
    std::size_t still = 0;
    std::size_t moving = 0;
  };

  std::vector<std::vector<bool>> is_moving_;
  CellHash<Tally> around_sensor_;
};

}  // namespace rvoxel::clouds
