#pragma once

#include <functional>
#include <span>

#include "core/point_sums.hpp"
#include "refine/adjustment/windows.hpp"

namespace rvoxel::refine {

/// A flat piece of a window, seen from one side by several keyframes.
struct WindowPlane {
  PlaneFit fit;  ///< Of the points under their weights.
  int level;     ///< 0 for a root voxel.
  std::span<const WindowPoint> points;
  std::span<const float> weights;  ///< From 0 to 1: how far each point belongs to the plane.
};

/// Splits each root voxel until its points lie on a plane, to within the standard deviation
/// `thickness_voxels`, and visits those planes. The root voxel is that of the keyframes which saw
/// the place, so it is smaller indoors. Reorders the window's points.
void visit_planes(Window& window, double thickness_voxels,
                  const std::function<void(const WindowPlane&)>& visit);

}  // namespace rvoxel::refine
