#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "refine/frame.hpp"
#include "refine/stretches.hpp"

namespace rvoxel::refine {

/// A map that outlasts its run: the keyframes of one or more recordings, and the graph between
/// them.
struct SiteMap {
  /// Where a keyframe comes from.
  struct Source {
    std::uint32_t recording = 0;
    std::uint32_t scan = 0;
  };
  /// Holds two keyframes as their poses have them.
  struct Brace {
    std::size_t from = 0;
    std::size_t to = 0;
    Drift variances;
  };

  /// Of their `odometry`, only the time, the voxel size and the tracking are kept.
  std::vector<Keyframe> keyframes;
  std::vector<Pose> poses;  ///< In the graph's frame.
  std::vector<Source> sources;
  std::vector<Brace> braces;
  Frame frame;
  Vertical vertical;
  /// A bare cloud has a cube of its points in place of each keyframe, and no sources or braces.
  /// Nobody knows from where they were seen.
  bool is_cloud = false;

  /// Whether the z axis of its frame is known to point up.
  bool is_level() const {
    return vertical.is_known() && (frame.T_world_graph.linear() * vertical.up).z() > 1 - 1e-9;
  }
  std::uint32_t recordings() const { return sources.empty() ? 0 : sources.back().recording + 1; }
};

/// The keyframes that have points, without those whose view is nearly that of the one before.
std::vector<std::size_t> distinct_views(const SiteMap& map);

/// Those of `among` that saw the surroundings of a position, nearest first.
std::vector<std::size_t> keyframes_near(const SiteMap& map, std::span<const std::size_t> among,
                                        const Eigen::Vector3d& position_m, double voxel_size_m);

/// The distinct views near any place of a recording, each with the voxel size of the nearest.
std::map<std::size_t, double> views_beside(const SiteMap& map, std::span<const Place> stretches,
                                           std::span<const Keyframe> keyframes,
                                           std::span<const Pose> poses);

}  // namespace rvoxel::refine
