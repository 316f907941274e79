#pragma once

#include <cstdint>
#include <limits>
#include <vector>

#include "core/cell_hash.hpp"
#include "places/footprint.hpp"

namespace rvoxel::places {

/// A whole map seen from above, in which a local map can be searched for at every place and in
/// every heading (Olson, ICRA 2009). Unlike a comparison of footprints, this needs no path through
/// the map, and it finds all of a place's twins.
class FloorPlan {
 public:
  /// Where the origin of a local map may lie.
  struct Disc {
    Eigen::Vector3d centre_m = Eigen::Vector3d::Zero();
    double radius_m = std::numeric_limits<double>::infinity();
  };

  /// `up` is in the frame of the views' poses. It serves local maps of this voxel size.
  FloorPlan(std::span<const View> views, const Eigen::Vector3d& up, double voxel_size_m);

  /// The few distinct poses that lay most of its columns on the plan's, best first. `up` is in the
  /// local map's frame.
  std::vector<Proposal> proposals(SurfelGrid& local, const Eigen::Vector3d& up,
                                  const Disc& where) const;

 private:
  /// A square of positions, and an image of all that can be seen from there. A pixel tells how much
  /// nearer it is to a column than those round it are, so that a thicket does not attract.
  struct Tile {
    Eigen::Vector2i corner;
    std::vector<std::uint8_t> image;
  };
  struct Position {
    int score;
    int heading;
    Eigen::Vector2i pixel;
  };

  void draw(std::span<const Column> columns);
  static std::vector<Position> matches_in(const Tile& tile,
                                          std::span<const std::vector<int>> offsets_by_heading);
  /// The rises that lay most of these points on the map's, as on each of several storeys.
  std::vector<double> rises_m(std::span<const Eigen::Vector3d> points_m) const;

  Eigen::Matrix3d R_level_map_;
  double pixel_m_;
  std::vector<Tile> tiles_;
  CellHash<std::uint32_t> stacks_;             ///< For each pixel, into `heights_m_`.
  std::vector<std::vector<float>> heights_m_;  ///< Of the occupied cells. The first is empty.
};

}  // namespace rvoxel::places
