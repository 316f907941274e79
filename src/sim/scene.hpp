#pragma once

#include <cstdint>
#include <memory>

#include "sim/mesh.hpp"

namespace rvoxel::sim {

/// No sensor sees farther, so a scene needs no surfaces beyond.
inline constexpr double kSightM = 120;

/// What a scene needs to lay out its motion. Time 0 is the first scan's last point.
struct MotionPlan {
  std::uint64_t seed = 0;
  double duration_s = 0;  ///< Until the last scan's last point.
  double still_s = 0;     ///< At rest from time 0.
  bool moving_start = false;
  double swing_rad_s = 0;
};

/// A world whose z points up, and the LiDAR's way through it. The LiDAR is level at time 0.
class Scene {
 public:
  virtual ~Scene() = default;

  /// Smooth enough to differentiate twice.
  virtual Pose lidar_pose(double time_s) const = 0;

  /// A world too large to hold is built a region at a time.
  virtual int region_at(double /*time_s*/) const { return 0; }

  /// All that stands still and can be seen from the region.
  virtual Mesh fixed_surfaces(int region) const = 0;

  /// Adds what moves in sight at `time_s`, where it is `later_s` later.
  virtual void add_traffic(Mesh& /*mesh*/, double /*time_s*/, double /*later_s*/) const {}
};

/// An endless drive that never comes back to a place.
std::unique_ptr<Scene> make_town(const MotionPlan& plan);

/// A drive round a district of that town and then through it, which comes back to its streets in
/// both directions.
std::unique_ptr<Scene> make_district(const MotionPlan& plan);

/// A hand-held loop among trees and houses.
std::unique_ptr<Scene> make_campus(const MotionPlan& plan);

/// A hand-held loop through a ring of four corridors.
std::unique_ptr<Scene> make_corridor(const MotionPlan& plan);

}  // namespace rvoxel::sim
