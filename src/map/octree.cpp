#include "map/octree.hpp"

#include <algorithm>
#include <limits>
#include <numeric>

namespace rvoxel::map {
namespace {

// Leaves `count` points, taken at even steps so that they still cover the voxel.
std::span<VoxelPoint> thin_out(std::span<VoxelPoint> points, std::size_t count) {
  if (points.size() <= count) return points;
  for (std::size_t i = 0; i < count; ++i) points[i] = points[i * points.size() / count];
  return points.first(count);
}

// Returns where each of the eight children's points start, and their end.
std::array<std::size_t, 9> sort_by_octant(std::span<VoxelPoint> points, int level,
                                          Workspace& work) {
  std::array<std::size_t, 9> starts = {};
  work.octants.resize(points.size());
  std::uint8_t* const octants = work.octants.data();
  for (std::size_t i = 0; i < points.size(); ++i) {
    octants[i] = static_cast<std::uint8_t>(PointCode::octant(work.coder.pack(points[i]), level));
  }
  for (const std::uint8_t octant : work.octants) ++starts[octant + 1U];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  work.spare.assign(points.begin(), points.end());
  std::array<std::size_t, 9> next = starts;
  for (std::size_t i = 0; i < points.size(); ++i) points[next[octants[i]]++] = work.spare[i];
  return starts;
}

}  // namespace

void Octree::add(std::span<VoxelPoint> points, Workspace& work) {
  const MapOptions& options = work.options;
  if (points.empty() || is_full(options)) return;
  points = thin_out(points, static_cast<std::size_t>(options.max_voxel_points - point_count_));
  const std::vector<int>& schedule = options.rebuild_counts;
  const auto next_rebuild = std::lower_bound(schedule.begin(), schedule.end(), point_count_);
  point_count_ += static_cast<int>(points.size());
  rebuilds_left_ = !schedule.empty() && point_count_ <= schedule.back();

  if (next_rebuild != schedule.end() && point_count_ > *next_rebuild) {
    rebuild(points, work);
  } else {
    work.touched_leaves.clear();
    for (const VoxelPoint& point : points) insert(point, work);
    work.timer.finish(Phase::kOther);
    planes_.commit(work);
    if (!options.gated_insertion) drop_thick_planes(work);
    for (const Workspace::TouchedLeaf& leaf : work.touched_leaves) refit_if_due(leaf, work);
  }

  if (is_full(options)) {
    planes_.freeze_above(0);
    nodes_ = std::vector<Node>();
    leaf_points_ = PointStore();
    inner_points_ = PointStore();
  } else if (!rebuilds_left_) {
    planes_.freeze_above(static_cast<std::size_t>(options.freeze_points));
  }
  leaf_points_.trim();
  inner_points_.trim();
}

void Octree::rest() {
  constexpr std::size_t kRestingPoints = 32;  // They have a say in the next rebuild.
  planes_.freeze_above(0);
  planes_.shrink();
  nodes_.shrink_to_fit();
  const std::size_t stored = leaf_points_.codes().size() + inner_points_.codes().size();
  for (PointStore* store : {&leaf_points_, &inner_points_})
    store->thin(store->codes().size() * kRestingPoints / std::max(stored, kRestingPoints));
}

std::size_t Octree::bytes() const {
  return planes_.bytes() + heap_bytes(nodes_.capacity() * sizeof(Node)) +
         heap_bytes(leaf_points_.bytes()) + heap_bytes(inner_points_.bytes());
}

void Octree::rebuild(std::span<const VoxelPoint> new_points, Workspace& work) {
  work.points.clear();
  inner_points_.move_all_to(work.points, work.coder);
  leaf_points_.move_all_to(work.points, work.coder);
  work.points.insert(work.points.end(), new_points.begin(), new_points.end());
  planes_.clear();
  nodes_.assign(1, Node{});
  build(0, 0, work.points, work);
}

// Algorithm 1.
void Octree::build(std::size_t node, int level, std::span<VoxelPoint> points, Workspace& work) {
  if (points.size() <= static_cast<std::size_t>(work.options.min_points)) {
    nodes_[node].waiting = nodes_[node].fresh = static_cast<std::uint16_t>(points.size());
    leaf_points_.add(points, work.coder);
    return;
  }
  std::size_t inliers = 0;
  const auto plane = extract_plane(points, level, work.options, work.random, work.timer);
  if (plane && planes_.size() < PlaneTable::kMaxPlanes) {
    inliers = plane->sums.count();
    nodes_[node].plane = static_cast<std::int16_t>(planes_.size());
    planes_.add(*plane, points.first(inliers), node, level, work);
  }
  hand_down(node, level, points.subspan(inliers), work);
  if (rebuilds_left_) store_of(node).add(points.first(inliers), work.coder);
}

void Octree::hand_down(std::size_t node, int level, std::span<VoxelPoint> points, Workspace& work) {
  const std::size_t children = nodes_.size();
  nodes_[node].fresh = 0;
  if (points.empty() || !split(node, level, work.options)) {
    nodes_[node].waiting = static_cast<std::uint16_t>(points.size());
    leaf_points_.add(points, work.coder);
    return;
  }
  const std::array<std::size_t, 9> starts = sort_by_octant(points, level, work);
  for (std::size_t k = 0; k < 8; ++k) {
    build(children + k, level + 1, points.subspan(starts[k], starts[k + 1] - starts[k]), work);
  }
}

// The point joins the nearest plane on the path to its leaf, or waits in that leaf.
void Octree::insert(const VoxelPoint& point, Workspace& work) {
  const std::uint64_t code = work.coder.pack(point);
  float nearest_m2 = PlaneSet::kNever;
  std::size_t owner = 0;
  std::size_t node = 0;
  int level = 0;
  for (;; ++level) {
    if (nodes_[node].plane != kNoPlane) {
      const auto plane = static_cast<std::size_t>(nodes_[node].plane);
      const float distance_m2 =
          work.options.gated_insertion ? planes_.joining_distance_m2(plane, point, work) : 0;
      owner = distance_m2 < nearest_m2 ? node : owner;
      nearest_m2 = std::min(nearest_m2, distance_m2);
    }
    if (nodes_[node].children == 0) break;
    node = nodes_[node].children + PointCode::octant(code, level);
  }

  if (nearest_m2 < PlaneSet::kNever) {
    planes_.join(static_cast<std::size_t>(nodes_[owner].plane), point, nearest_m2, work);
    if (rebuilds_left_) store_of(owner).add(code);
    return;
  }
  leaf_points_.add(code);
  ++nodes_[node].waiting;
  if (++nodes_[node].fresh >= work.options.refresh_points) {
    work.touched_leaves.push_back({node, level, code});
  }
}

void Octree::refit_if_due(const Workspace::TouchedLeaf& leaf, Workspace& work) {
  const Node node = nodes_[leaf.node];
  const bool has_plane = node.plane != kNoPlane;
  const std::size_t inliers =
      has_plane ? planes_[static_cast<std::size_t>(node.plane)].sums.count() : 0;
  const auto total = static_cast<double>(inliers + node.waiting);
  if (node.fresh < work.options.refresh_points || total <= work.options.min_points ||
      static_cast<double>(inliers) >= work.options.inlier_ratio * total) {
    return;
  }
  work.points.clear();
  leaf_points_.move_node_to(work.points, leaf.point, leaf.level, work.coder);
  if (has_plane && !rebuilds_left_) {
    // The plane's own points are gone, so it stays, and the waiting ones move on.
    hand_down(leaf.node, leaf.level, work.points, work);
    return;
  }
  if (has_plane) remove_plane(leaf.node);
  build(leaf.node, leaf.level, work.points, work);
}

// As in VoxelMap, the node is split, and only later points reach its children.
void Octree::drop_thick_planes(Workspace& work) {
  for (std::size_t i = planes_.size(); i-- > 0;) {
    if (planes_[i].margin_m2 > 0) continue;
    const std::size_t node = planes_[i].node;
    const int level = planes_[i].level;
    remove_plane(node);
    if (nodes_[node].children == 0 && nodes_[node].waiting == 0) split(node, level, work.options);
  }
}

bool Octree::split(std::size_t node, int level, const MapOptions& options) {
  const std::size_t children = nodes_.size();
  if (level >= options.max_level || children + 8 > std::numeric_limits<std::uint16_t>::max())
    return false;
  nodes_[node].children = static_cast<std::uint16_t>(children);
  nodes_.resize(children + 8);
  return true;
}

void Octree::remove_plane(std::size_t node) {
  const std::int16_t plane = nodes_[node].plane;
  nodes_[planes_[planes_.size() - 1].node].plane = plane;
  nodes_[node].plane = kNoPlane;
  planes_.remove(static_cast<std::size_t>(plane));
}

}  // namespace rvoxel::map
