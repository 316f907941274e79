#pragma once

#include <optional>

#include "map/matching.hpp"

namespace rvoxel::estimation {

/// How well a scan fits the map, judged by the points that lie close to a plane.
struct Health {
  Health() = default;
  explicit Health(const map::Residuals& residuals);

  double share = 0;      ///< Of the scan's points.
  double agreement = 0;  ///< Of those in mapped voxels, so it stays high where the view is new.
  /// The share, blended with its geometric mean along the three principal directions of the
  /// normals. The ground fits at any heading; this figure drops unless the rarer directions fit
  /// too.
  double fit = 0;
  double conditioning = 0;  ///< See `ScanResult::conditioning`.
};

/// The fit, marked down for a pose that the prior finds unlikely. Corridors and avenues repeat
/// themselves, so a far pose must fit much better than a near one. The penalty grows only slowly,
/// because the prior may be plain wrong.
double merit(const Health& health, const Pose& pose, const PoseBelief& prior);

/// A scan's health beside the usual, from best to worst.
enum class Grade {
  kSound,
  kFair,  ///< Worth a second look nearby; no far pose could fit enough better.
  kWeak,  ///< Few points fit, which a view of new ground may explain.
  kPoor,  ///< Few points fit even where the map is known.
  kHopeless,
};

/// What the recent scans that fitted were like.
class UsualHealth {
 public:
  void learn(const Health& health);
  void forget() { usual_.reset(); }
  bool known() const { return usual_.has_value(); }

  Grade grade(const Health& health) const;

 private:
  std::optional<Health> usual_;
};

}  // namespace rvoxel::estimation
