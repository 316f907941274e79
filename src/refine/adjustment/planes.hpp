#pragma once

#include <functional>
#include <span>

#include "core/point_sums.hpp"
#include "refine/adjustment/regions.hpp"

namespace rvoxel::refine {

/// A flat piece of a region, seen from one side by several keyframes.
struct RegionPlane {
  PlaneFit fit;  ///< Under exactly these weights, or else the plane would push the whole map.
  int level;     ///< 0 for a root voxel.
  std::span<const RegionPoint> points;
  std::span<const double> weights;  ///< Less for a point that lies far from the plane.
};

/// Splits each root voxel until its points lie on a plane, to within the standard deviation
/// `thickness_voxels`, and visits those planes. The root voxel is that of the keyframes which saw
/// the place, so it is smaller indoors. Reorders the region's points.
void visit_planes(Region& region, double thickness_voxels,
                  const std::function<void(const RegionPlane&)>& visit);

}  // namespace rvoxel::refine
