#pragma once

#include <optional>
#include <span>

#include "gnss/fixes.hpp"
#include "gnss/track.hpp"

// Lays fixes in metres and the path over each other, as two rigid things. Everywhere `offset_ns` is
// added to the fixes' stamps.

namespace rvoxel::gnss {

/// Fixes that differ from the path by more than this share of its size are not of it.
inline constexpr double kLooseMisfit = 0.15;
/// Another reading of the fixes is the right one if it fits this many times better.
inline constexpr double kBetterFactor = 2;

struct Overlay {
  Pose T_local_graph = Pose::Identity();
  std::optional<int> part;  ///< Of the path. Only that with the most fixes is laid over them.
  double median_m = 0;      ///< Of the fixes' distances from the path.
  double radius_m = 0;      ///< The RMS distance of that part of the path from its middle.
  double scale = 1;         ///< The fixes' typical distance from each other, over the path's.

  double misfit() const { return median_m / std::max(radius_m, 1e-3); }
};

/// Nearly half of the fixes may be wrong. `weighted_up` should come to point up. Without it, a flat
/// path fits its mirror image too. Nothing if too few fixes lie at different places of the path.
std::optional<Overlay> overlay(std::span<const Fix> fixes, const Track& track, TimeNs offset_ns,
                               const Eigen::Vector3d& weighted_up = Eigen::Vector3d::Zero());

/// The offset at which they fit, and far better than at zero or any other.
std::optional<TimeNs> find_clock_offset(std::span<const Fix> fixes, const Track& track);

/// Those whose time falls within the track's.
std::span<const Fix> fixes_during(std::span<const Fix> fixes, const Track& track, TimeNs offset_ns);

}  // namespace rvoxel::gnss
