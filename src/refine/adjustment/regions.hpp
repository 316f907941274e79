#pragma once

#include <limits>
#include <optional>
#include <span>
#include <vector>

#include "core/keyframe.hpp"

namespace rvoxel::refine {

/// A region is this many of the largest root voxels along each edge.
inline constexpr int kVoxelsPerRegion = 4;

/// The keyframes at the end of a list that belong to a map which does not move.
struct Held {
  std::size_t first = std::numeric_limits<std::size_t>::max();
  bool has_viewpoints = true;
};

/// A point of a region, from the region's corner and along the world's axes.
struct RegionPoint {
  Eigen::Vector3f p_m;
  std::uint32_t view;  ///< Into the region's `views`.
};

/// A keyframe that saw some of a region.
struct RegionView {
  std::size_t keyframe;
  Eigen::Vector3d sensor_m;  ///< From the region's corner.
  double voxel_size_m;
  double weight;  ///< For how many of its points each stands.
};

/// All that any keyframe saw of one cube of the world.
struct Region {
  Eigen::Vector3d corner_m;
  double edge_m = 0;
  std::vector<RegionView> views;
  std::vector<RegionPoint> points;  ///< In the order of their views.
  Held held = {};
};

/// Divides the world into cubes, so that the map is only ever built a cube at a time.
class Regions {
 public:
  /// Takes a share of the points of each keyframe that has a part, or all, and sorts them by their
  /// cubes. Each part has cubes of its own. `shift_m` moves the grid along every axis. The
  /// keyframes and poses must stay as they are.
  Regions(std::span<Keyframe> keyframes, std::span<const Pose> poses,
          std::span<const std::optional<int>> parts, double voxel_m, double shift_m,
          std::vector<double> shares = {}, const Held& held = {});

  std::size_t size() const { return cubes_.size(); }
  Region operator[](std::size_t index) const;

 private:
  struct Run {
    std::uint32_t keyframe;
    std::uint32_t begin;
    std::uint32_t end;
  };
  struct Cube {
    Eigen::Vector3d corner_m;
    std::vector<Run> runs;
  };
  /// A cube with a single run for each that the keyframe reaches.
  std::vector<Cube> sort_points(PackedCloud& points, std::size_t number) const;

  std::span<const Keyframe> keyframes_;
  std::span<const Pose> poses_;
  double edge_m_;
  double shift_m_;
  std::vector<double> shares_;  ///< Of each keyframe's points that are taken.
  Held held_;
  std::vector<Cube> cubes_;
};

}  // namespace rvoxel::refine
