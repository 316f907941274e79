#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "map/plane_set.hpp"
#include "map/point_store.hpp"
#include "map/workspace.hpp"

namespace rvoxel::map {

/// The contents of a root voxel: an octree in which every node can hold a plane (section III-B),
/// kept current point by point and rebuilt as it fills (section III-D).
class Octree {
 public:
  /// Adds one scan's points in their order, and leaves them in any.
  void add(std::span<VoxelPoint> points, Workspace& work);

  /// Gives back most of its memory. Its planes stay as they are until the next rebuild.
  void rest();

  const PlaneSet& planes() const { return planes_; }
  std::size_t point_count() const { return static_cast<std::size_t>(point_count_); }
  bool is_full(const MapOptions& options) const { return point_count_ >= options.max_voxel_points; }
  std::size_t bytes() const;
  /// The points that wait in leaves, and those of the leaves' planes until the last rebuild.
  const PointStore& leaf_points() const { return leaf_points_; }

  /// Starts to load what `add` will read first.
  [[gnu::always_inline]] void prefetch() const {
    planes_.prefetch();
    prefetch_lines<4>(nodes_.data());
    leaf_points_.prefetch_end();
    inner_points_.prefetch_end();
  }

 private:
  static constexpr std::int16_t kNoPlane = -1;

  struct Node {
    std::uint16_t children = 0;  ///< The first of eight; 0 for a leaf.
    std::int16_t plane = kNoPlane;
    std::uint16_t waiting = 0;  ///< Points in this leaf that belong to no plane.
    std::uint16_t fresh = 0;    ///< Those that came since its last fit.
  };

  void rebuild(std::span<const VoxelPoint> new_points, Workspace& work);
  void build(std::size_t node, int level, std::span<VoxelPoint> points, Workspace& work);
  void hand_down(std::size_t node, int level, std::span<VoxelPoint> points, Workspace& work);
  void insert(const VoxelPoint& point, Workspace& work);
  void refit_if_due(const Workspace::TouchedLeaf& leaf, Workspace& work);
  void drop_thick_planes(Workspace& work);
  /// Returns false if the node may have no children.
  bool split(std::size_t node, int level, const MapOptions& options);
  void remove_plane(std::size_t node);
  PointStore& store_of(std::size_t node) {
    return nodes_[node].children == 0 ? leaf_points_ : inner_points_;
  }

  PlaneSet planes_;
  std::vector<Node> nodes_{1};
  // Leaves do not overlap, so a leaf finds its own points in the first store by position alone.
  PointStore leaf_points_;
  PointStore inner_points_;
  int point_count_ = 0;
  bool rebuilds_left_ = true;  ///< Without any, the points of planes need not be kept.
};

}  // namespace rvoxel::map
