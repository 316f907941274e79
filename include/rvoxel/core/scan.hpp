#pragma once

#include <cstdint>
#include <vector>

namespace rvoxel {

/// A time stamp or a duration in nanoseconds.
using TimeNs = std::int64_t;

/// A LiDAR return in metres.
struct Point {
  float x = 0;
  float y = 0;
  float z = 0;
  float intensity = 0;
};

/// One turn or frame of a LiDAR, in the LiDAR's frame. Points that are not finite or are all zero
/// are ignored.
struct Scan {
  /// The instant whose pose is wanted; usually that of the last point.
  TimeNs time_ns = 0;
  std::vector<Point> points;
  /// Each point's time minus `time_ns`. Empty for a scan without times, or already deskewed.
  std::vector<float> point_times_s;
};

}  // namespace rvoxel
