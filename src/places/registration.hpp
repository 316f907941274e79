#pragma once

#include <span>
#include <vector>

#include "core/point_sums.hpp"
#include "places/local_map.hpp"

// Where does one piece of a recording lie in a local map? The evidence is independent of the
// odometry's: it counts compact things beside planes.

namespace rvoxel::places {

/// The eigenvectors and eigenvalues, from the least.
PlaneFit principal_axes(const Eigen::Matrix3d& symmetric);

/// A pose of a piece in a map, and how well each of its surfels lies there. The piece must outlive
/// it.
class Placement {
 public:
  Placement(std::span<const Surfel> piece, SurfelGrid& map, const Pose& T_map_piece);

  const Pose& pose() const { return pose_; }

  /// Whether the two poses differ by more than registration does.
  bool is_distinct_from(const Pose& other) const;

  /// By how many standard deviations the piece lies better here than at another placement.
  double lead_over(const Placement& other) const;

  /// Also measures how the piece lies a cell to either side. Two placements that have this, and
  /// that both lie well, are compared by how far they stand out from it. Otherwise the one that is
  /// nearer to the map's dense middle would lead.
  void measure_background(SurfelGrid& map, const Eigen::Vector3d& direction);

  Eigen::Vector3d weakest_direction() const;

  /// The piece's surfels, but for those on a plane that runs along this direction.
  std::vector<Surfel> surfels_across(const Eigen::Vector3d& direction) const;

  /// The share of the surfels that lie on the map, among those that face the direction for which
  /// that share is least. So a common floor, or a corridor's walls, do not make it high.
  double overlap() const;

  double residual_rms_m() const { return residual_rms_m_; }  ///< From the planes.

 private:
  struct Hit {
    float support = 0;                                 ///< From 0 to 1.
    Eigen::Vector3f normal = Eigen::Vector3f::Zero();  ///< Zero on a compact thing.
  };

  std::span<const Surfel> piece_;
  Pose pose_;
  double cell_m_;
  std::vector<Hit> hits_;
  std::vector<float> background_;  ///< For each surfel, if it was measured.
  double support_ = 0;
  Eigen::Matrix3f plane_support_ = Eigen::Matrix3f::Zero();  ///< The sum of n nᵀ.
  double residual_rms_m_ = 0;
};

/// The distinct poses that registering a piece leads to. The piece and the map must outlive it.
class PlacementSearch {
 public:
  /// `near` starts may be a cell off, and `rough` ones several. There must be one of either.
  PlacementSearch(std::span<const Surfel> piece, SurfelGrid& map, std::span<const Pose> near,
                  std::span<const Pose> rough);

  /// Also starts from the likeliest places along the direction that the best pose fixes least.
  void slide(double reach_m);

  /// Any other pose, to be compared with the results after `slide`.
  Placement placement_at(const Pose& pose) const;

  const Placement& best() const { return results_.front(); }
  std::span<const Placement> others() const { return std::span(results_).subspan(1); }

 private:
  std::vector<Placement>::iterator known_as(const Pose& pose);
  void enter(Placement found);

  std::span<const Surfel> piece_;
  std::vector<Surfel> few_;
  SurfelGrid* map_;
  Eigen::Vector3d direction_ = Eigen::Vector3d::Zero();  ///< Of the slide.
  std::vector<Placement> results_;                       ///< With the best first.
};

/// Whether the piece lies better at this pose than a cell to either side of it, by so many standard
/// deviations, along the direction that it fixes least.
bool is_peak(std::span<const Surfel> piece, SurfelGrid& map, const Pose& T_map_piece,
             double lead_sigmas);

/// Registers all of the piece from a pose that `PlacementSearch` found with a part of it.
Pose polish(std::span<const Surfel> piece, SurfelGrid& map, const Pose& T_map_piece);

}  // namespace rvoxel::places
