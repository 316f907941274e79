#pragma once

#include <deque>
#include <memory>
#include <rvoxel/core/options.hpp>
#include <vector>

#include "map/voxel_map.hpp"

namespace rvoxel {

/// The map at two voxel sizes, such as a street's and a room's. Scans go only into the one in use,
/// and the other catches up on the latest of them when its turn comes.
class ScaledMaps {
 public:
  /// `options` must outlive the maps.
  explicit ScaledMaps(const OdometryOptions& options) : options_(options) {}

  /// Call before anything else. A map that is new has the settings' two inlier distances, times
  /// `distance_factor`.
  void use(double voxel_size_m, double distance_factor, ModuleTimes& times_ms);
  const map::VoxelMap& in_use() const { return *in_use_; }

  void insert(Cloud scan, const PoseBelief& from, ModuleTimes& times_ms, double share = 1);
  void clear();

  // Of both maps together.
  std::size_t voxel_count() const;
  std::size_t bytes() const;
  std::vector<MapPlane> planes(std::size_t most) const;  ///< Those with the most points.

 private:
  struct PlacedScan {
    Cloud points;
    PoseBelief from;
  };

  const OdometryOptions& options_;
  std::unique_ptr<map::VoxelMap> in_use_;
  std::unique_ptr<map::VoxelMap> idle_;  ///< Null until the size first changes.
  std::deque<PlacedScan> latest_;        ///< Those that the idle map lacks.
};

}  // namespace rvoxel
