#pragma once

#include <limits>
#include <optional>
#include <span>
#include <vector>

#include "core/keyframe.hpp"

namespace rvoxel::refine {

/// A window is this many of the largest root voxels along each edge.
inline constexpr int kVoxelsPerWindow = 4;

/// The keyframes at the end of a list that belong to a map which does not move.
struct Held {
  std::size_t first = std::numeric_limits<std::size_t>::max();
  bool has_viewpoints = true;
};

/// A point of a window, from the window's corner and along the world's axes.
struct WindowPoint {
  Eigen::Vector3f p_m;
  std::uint32_t view;  ///< Into the window's `views`.
};

/// A keyframe that saw some of a window.
struct WindowView {
  std::size_t keyframe;
  Eigen::Vector3d sensor_m;  ///< From the window's corner.
  double voxel_size_m;
};

/// All that any keyframe saw of one cube of the world.
struct Window {
  Eigen::Vector3d corner_m;
  double edge_m = 0;
  std::vector<WindowView> views;
  std::vector<WindowPoint> points;  ///< In the order of their views.
  Held held = {};
};

/// Divides the world into cubes, so that the map is only ever built a cube at a time.
class Windows {
 public:
  /// Sorts the points of each keyframe that has a part by their cube. Each part has cubes of its
  /// own. `shift_m` moves the grid along every axis. The keyframes and poses must stay as they are.
  Windows(std::span<Keyframe> keyframes, std::span<const Pose> poses,
          std::span<const std::optional<int>> parts, double voxel_m, double shift_m);

  std::size_t size() const { return cubes_.size(); }
  Window operator[](std::size_t index) const;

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
  std::vector<Cube> cubes_;
};

}  // namespace rvoxel::refine
