#pragma once

#include <span>
#include <vector>

#include "core/cell_hash.hpp"
#include "refine/kept_scan.hpp"

namespace rvoxel::refine {

/// A piece of surface. Its normal is zero where the surroundings are not flat.
struct Surfel {
  Eigen::Vector3f centre_m = Eigen::Vector3f::Zero();
  Eigen::Vector3f normal = Eigen::Vector3f::Zero();
};

/// A surfel for each occupied cell of a grid. A normal is fitted when it is first asked for.
class SurfelGrid {
 public:
  SurfelGrid(std::span<const Eigen::Vector3f> points_m, double cell_m);

  double cell_m() const { return cell_m_; }
  std::size_t size() const { return cells_.size(); }
  const Surfel& operator[](std::size_t index);
  std::vector<Eigen::Vector3f> centres_m() const;

  /// The nearest surfel of the eight cells round a point, if there is any.
  const Surfel* nearest(const Eigen::Vector3f& point_m);

  /// At most about `count` of the surfels that have a normal, from all over the grid.
  std::vector<Surfel> sample(std::size_t count);

 private:
  struct Cell {
    Surfel surfel;
    float points = 0;
    bool is_fitted = false;
  };

  Eigen::Vector3i index_of(const Eigen::Vector3f& point_m, float shift_cells = 0) const;

  float cell_m_;
  CellHash<std::uint32_t> numbers_;  ///< From 1, into `cells_`.
  std::vector<Cell> cells_;
};

/// Some scans put together, at two resolutions.
struct LocalMap {
  /// Takes the `members` of `scans` from their `poses` into the frame `T_world_map`.
  LocalMap(std::span<const KeptScan> scans, std::span<const Pose> poses,
           std::span<const std::size_t> members, const Pose& T_world_map, double voxel_size_m);

  SurfelGrid fine;
  SurfelGrid coarse;
};

/// The placed scans from `begin` to before `end`, thinned to as many as a local map needs.
std::vector<std::size_t> map_members(std::span<const KeptScan> scans, std::size_t begin,
                                     std::size_t end);

}  // namespace rvoxel::refine
