#pragma once

#include <algorithm>
#include <map>
#include <vector>

#include "refine/map_probe.hpp"

// When a position in a saved map is believed.

namespace rvoxel::refine {

// What a place must reach where nothing else says that it lies there.
inline constexpr double kLeastSeedOverlap = 0.25;
inline constexpr double kMostSeedPierced = 0.12;
// More rays than this go through the map's walls only where it is another place.
inline constexpr double kConflictPierced = 0.25;
// A position must have this many times the overlap of any other, summed along the path.
inline constexpr double kLeastLeadRatio = 2;
inline constexpr std::size_t kFewestSurePlaces = 3;
// So many places do not fit by chance, so the search need not go on.
inline constexpr std::size_t kAmplePlaces = 4;

inline bool is_seed(const Sighting& sighting) {
  return sighting.is_convincing && sighting.overlap >= kLeastSeedOverlap &&
         sighting.pierced_share <= kMostSeedPierced;
}

/// One guess at where a piece of the path lies, and what each of its places says to it.
struct Chain {
  std::map<std::size_t, Sighting> fits;  ///< By the place.
  std::vector<std::size_t> conflicts;
  std::size_t undecided = 0;  ///< Places that lie on the map, but not clearly at one pose.

  double evidence() const {
    double sum = 0;
    for (const auto& [place, sighting] : fits) sum += sighting.overlap;
    return sum;
  }

  /// Beside ample fits, conflicts may come from a slip of the path.
  bool holds() const {
    return (fits.size() >= kAmplePlaces || fits.size() > 2 * conflicts.size()) &&
           std::ranges::any_of(fits, [](const auto& fit) { return is_seed(fit.second); });
  }

  /// In another building of the same plan, a corner or two fit, and the stretches between slide.
  bool is_thin() const { return fits.size() < kFewestSurePlaces || fits.size() <= undecided; }

  /// It is not enough that the map has more of the path here than there.
  bool outweighs(const Chain& other) const {
    double lead = 0;
    for (const auto& [place, sighting] : fits) {
      if (other.fits.contains(place)) lead += sighting.overlap - other.fits.at(place).overlap;
    }
    return (lead >= 0 || other.fits.size() == 1) &&
           evidence() >= kLeastLeadRatio * other.evidence();
  }

  /// Where a wrong pose has the overlap of a seed, a thin chain proves nothing.
  bool beats(const Chain& other) const {
    return outweighs(other) && (!is_thin() || other.evidence() < kLeastSeedOverlap);
  }
};

}  // namespace rvoxel::refine
