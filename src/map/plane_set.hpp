#pragma once

#include <limits>
#include <memory>
#include <span>
#include <vector>

#include "map/fit_kernels.hpp"
#include "map/plane_extraction.hpp"
#include "map/plane_table.hpp"
#include "map/workspace.hpp"

namespace rvoxel::map {

/// The planes of one root voxel: the table that matching reads, and the sums that keep it current.
class PlaneSet {
 public:
  static constexpr float kNever = std::numeric_limits<float>::infinity();

  struct Plane {
    PointSums sums;
    std::unique_ptr<NoiseMoments> moments;  ///< Null once the plane is frozen.
    float reach_m2 = 0;                     ///< The squared distance up to which a point may join.
    float margin_m2 = 0;  ///< N λ_th − Σd²: while positive, λ_min is surely under the threshold.
    std::uint16_t fresh = 0;  ///< Points since the covariance was last computed.
    std::uint16_t node = 0;
    std::uint8_t level = 0;
  };

  std::size_t size() const { return planes_.size(); }
  const Plane& operator[](std::size_t i) const { return planes_[i]; }
  const PlaneTable& table() const { return table_; }
  std::size_t bytes() const;

  [[gnu::always_inline]] void prefetch() const {
    table_.prefetch();
    prefetch_lines<10>(planes_.data());
  }

  /// Adds the plane that was extracted from `points` for an octree node.
  void add(const ExtractedPlane& extracted, std::span<const VoxelPoint> points, std::size_t node,
           int level, Workspace& work);

  /// Removes a plane by moving the last one into its place.
  void remove(std::size_t i);
  void clear();
  /// Gives back the room for more planes.
  void shrink();

  /// The squared distance from the plane if the point may join it (section III-D), else `kNever`.
  float joining_distance_m2(std::size_t i, const VoxelPoint& point, const Workspace& work) const;

  /// Lets a point join. The plane stays where it is until `commit`.
  void join(std::size_t i, const VoxelPoint& point, float distance_m2, Workspace& work);

  /// Refits each plane that points have joined.
  void commit(Workspace& work);

  /// From now on planes of more than `points` points stay as they are.
  void freeze_above(std::size_t points);

 private:
  Eigen::Vector3f vector_at(std::size_t field, std::size_t i) const {
    return {table_.at(field, i), table_.at(field + 1, i), table_.at(field + 2, i)};
  }
  /// The normal is put on the side of `front`.
  void set_geometry(std::size_t i, const PlaneFit& fit, const Eigen::Vector3f& front,
                    const MapOptions& options);
  void set_variance(std::size_t i, const PlaneFit& fit, const MapOptions& options);
  bool stays_thin(std::size_t i, const VoxelPoint& point, const Workspace& work) const;

  PlaneTable table_;
  std::vector<Plane> planes_;
};

inline float PlaneSet::joining_distance_m2(std::size_t i, const VoxelPoint& point,
                                           const Workspace& work) const {
  const Eigen::Vector3f offset = position(point) - vector_at(PlaneTable::kCentre, i);
  const float distance = offset.dot(vector_at(PlaneTable::kNormal, i));
  const float squared = distance * distance;
  const Plane& plane = planes_[i];
  const float beyond =
      std::max(squared - plane.reach_m2,
               offset.squaredNorm() - squared - table_.at(PlaneTable::kRadiusSquared, i));
  const bool surely_thin = squared < plane.margin_m2 + work.options.plane_threshold_m2;
  if (plane.reach_m2 >= plane.margin_m2 && beyond <= 0 && !surely_thin &&
      !stays_thin(i, point, work))
    return kNever;
  const std::array<float, 2> outcomes = {kNever,
                                         squared};  // Indexed, as a branch would be a coin toss.
  return outcomes[beyond <= 0 ? 1 : 0];
}

}  // namespace rvoxel::map
