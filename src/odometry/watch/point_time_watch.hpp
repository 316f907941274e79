#pragma once

#include <optional>
#include <rvoxel/core/scan.hpp>

#include "odometry/watch/findings.hpp"

namespace rvoxel::watch {

/// Holds the point times against the scans' stamps, and against the order of the points.
class PointTimeWatch {
 public:
  /// What a scan's times show.
  struct Verdict {
    float seconds_per_unit = 1;  ///< Other than 1 for times that are shares of the sweep.
    double span_s = 0;           ///< Of a scan that lasts far longer than it can; otherwise 0.
    bool restarts_midway = false;

    void report(Findings& findings) const;
  };

  /// Call with a sample of each scan, whose points are in their recorded order.
  Verdict add(const Scan& sample);

 private:
  std::optional<TimeNs> last_ns_;
  float seconds_per_unit_ = 1;
  int restarts_in_a_row_ = 0;
};

}  // namespace rvoxel::watch
