#pragma once

#include "map/matching.hpp"

namespace rvoxel::estimation {

/// How well a scan fits the map at one pose, judged by its inliers: the points close to a plane.
struct Fit {
  Fit() = default;
  explicit Fit(const map::Residuals& residuals);

  double inlier_share = 0;  ///< Of the scan's points.
  double agreement = 0;     ///< Of those in mapped voxels, so it stays high where the view is new.
  /// The inlier share, blended with its geometric mean along the three principal directions of the
  /// normals. The ground fits at any heading; this figure drops unless the rarer directions fit
  /// too.
  double score = 0;
  double conditioning = 0;  ///< See `ScanResult::conditioning`.
};

}  // namespace rvoxel::estimation
