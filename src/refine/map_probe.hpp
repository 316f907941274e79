#pragma once

#include <map>
#include <optional>
#include <vector>

#include "places/floor_plan.hpp"
#include "refine/site_map.hpp"
#include "refine/stretches.hpp"

namespace rvoxel::refine {

/// How one place of a recording lies in a saved map, at the pose that registration led to.
struct Sighting {
  Pose T_map_place = Pose::Identity();
  double overlap = 0;  ///< As in `places::Placement`.
  double residual_rms_m = 0;
  double pierced_share = 0;    ///< Beyond the place's own porosity.
  bool is_convincing = false;  ///< Enough lies on the map, and no pose nearby fits as well.
  std::size_t nearest = 0;     ///< Of the map's keyframes.
  std::vector<std::size_t> on_map = {};  ///< The place's keyframes that see the map themselves.
};

/// Holds single places of a recording against a saved map. All that it is given must outlive it.
class MapProbe {
 public:
  /// `up` is in the frame of the recording's `poses`.
  MapProbe(std::span<const Keyframe> keyframes, std::span<const Pose> poses, Eigen::Vector3d up,
           const SiteMap& map);

  const SiteMap& map() const { return map_; }
  double voxel_size_m(const Place& place) const {
    return keyframes_[place.anchor()].odometry.voxel_size_m;
  }

  /// Takes the recording to be the other way up.
  void turn_over() { up_ = -up_; }

  /// A place as it is searched for.
  struct Query {
    const Place* place;
    double voxel_size_m;
    places::SurfelGrid grid;
    std::vector<places::Surfel> surfels;
    double porosity = 0;  ///< The share of its rays that go through its own planes, as in foliage.
  };
  Query query_of(const Place& place) const;

  /// Whether the map has anything that could be seen from within a disc.
  bool reaches(const places::FloorPlan::Disc& where, double voxel_size_m) const;

  /// Poses in the map from the floor plan alone.
  std::vector<places::Proposal> proposals(Query& query, const places::FloorPlan::Disc& where);

  /// Registers the place from a start, which may be a few cells off if it `is_rough`. There is no
  /// result where the map has nothing. Several threads may call it at once.
  std::optional<Sighting> sight(const Query& query, const Pose& start, bool is_rough) const;

 private:
  std::span<const Keyframe> keyframes_;
  std::span<const Pose> poses_;
  Eigen::Vector3d up_;
  const SiteMap& map_;
  std::vector<std::size_t> views_;
  std::map<double, places::FloorPlan> plans_;  ///< By the voxel size.
};

}  // namespace rvoxel::refine
