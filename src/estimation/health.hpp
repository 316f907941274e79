#pragma once

#include <optional>

#include "map/matching.hpp"

namespace rvoxel::estimation {

/// How well a scan fits the map, judged by the points that lie close to a plane.
struct Health {
  Health() = default;
  explicit Health(const map::Residuals& residuals);

  double share = 0;  ///< Of the scan's points.
  /// The geometric mean of that share along the three principal directions of the normals. The
  /// ground fits at any heading; this figure drops unless the rarer directions fit too.
  double support = 0;
  double conditioning = 0;  ///< See `ScanResult::conditioning`.
};

/// What the recent scans that fitted were like.
class UsualHealth {
 public:
  void learn(const Health& health);
  void forget() { usual_.reset(); }
  bool known() const { return usual_.has_value(); }

  /// The health as a share of the usual, by whichever figure is worse.
  double relative(const Health& health) const;

 private:
  std::optional<Health> usual_;
};

}  // namespace rvoxel::estimation
