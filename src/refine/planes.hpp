#pragma once

#include <functional>
#include <span>

#include "refine/point_sums.hpp"
#include "refine/windows.hpp"

namespace rvoxel::refine {

/// A window is this many root voxels along each edge.
inline constexpr int kVoxelsPerWindow = 4;

/// A flat piece of a window, seen from one side by several scans.
struct WindowPlane {
  PlaneFit fit;  ///< Of the points under their weights.
  int level;     ///< 0 for a root voxel.
  std::span<const WindowPoint> points;
  std::span<const float> weights;  ///< From 0 to 1: how far each point belongs to the plane.
};

/// Splits each root voxel until its points lie on a plane, to within the standard deviation
/// `thickness_m`, and visits those planes. Reorders the window's points.
void visit_planes(Window& window, double thickness_m,
                  const std::function<void(const WindowPlane&)>& visit);

}  // namespace rvoxel::refine
