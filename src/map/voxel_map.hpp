#pragma once

#include <tbb/enumerable_thread_specific.h>

#include <cstdint>
#include <list>
#include <rvoxel/core/options.hpp>
#include <rvoxel/core/results.hpp>
#include <vector>

#include "core/cell_hash.hpp"
#include "core/cloud.hpp"
#include "core/pose_belief.hpp"
#include "map/match_kernels.hpp"
#include "map/octree.hpp"

namespace rvoxel::map {

/// How much a map may hold.
struct Limits {
  std::size_t voxels = 0;
  std::size_t bytes = 0;
};

Limits limits_of(const MapOptions& options);

/// The map: a hash of root voxels, each with an octree of planes, in a least-recently-used cache.
/// It takes and gives poses and planes in the world's frame, and holds everything in the grid's,
/// which `map.grid_seed` places.
class VoxelMap {
 public:
  /// `options.voxel_size_m` must be set.
  VoxelMap(MapOptions options, const NoiseOptions& noise);
  VoxelMap(const VoxelMap&) = delete;
  VoxelMap& operator=(const VoxelMap&) = delete;

  /// Adds a scan, given in the LiDAR's frame with the least uncertain points first, and adds the
  /// time taken to `times_ms`. A root voxel with ample points takes only that `share` of the scans.
  void insert(const Cloud& scan, const PoseBelief& from, ModuleTimes& times_ms, double share = 1);

  void clear();

  /// Replaces the limits of the options, and evicts what exceeds the new ones.
  void set_limits(const Limits& limits);

  /// The contents of a root voxel, which are empty if it does not exist.
  const Octree& octree_at(CellKey key) const {
    const Voxel* voxel = index_.find(key);
    return (voxel != nullptr ? voxel : &absent_)->octree;
  }

  const Pose& T_grid_world() const { return T_grid_world_; }

  /// Turns the error of a pose from the world's axes to the grid's.
  Matrix6d error_to_grid() const;

  /// The noise of the rays of a pose with this covariance, along the grid's axes.
  RayNoise ray_noise_in_grid(const Matrix6d& pose_covariance) const;

  /// How the kernels put a scan into the grid of root voxels.
  Placement placement(const Pose& T_grid_lidar) const;

  double voxel_size_m() const { return voxel_size_m_; }
  std::size_t voxel_count() const { return voxels_.size(); }
  std::size_t plane_count() const { return plane_count_; }

  /// If there are more than `most`, those with the most points.
  std::vector<MapPlane> planes(std::size_t most = SIZE_MAX) const;

  /// The heap memory of everything that grows with the map.
  std::size_t bytes() const { return voxel_bytes_ + index_.bytes() + viewpoints_.bytes(); }

 private:
  struct Voxel {
    Octree octree;
    CellKey key = 0;
    std::array<double, 3> centre_m = {};
    std::list<Voxel>::iterator self;
    std::uint32_t first_scan = 0;
    std::uint32_t last_scan = UINT32_MAX;  ///< The last one that saw it.
    std::uint32_t bytes = 0;               ///< As last counted.
    std::uint32_t planes = 0;
    std::uint32_t incoming = 0;  ///< Points of the scan being inserted.
    std::uint32_t end = 0;       ///< Of those points in `grouped_`.
    float credit = 0;            ///< It takes a scan each time that this reaches 1.
    bool takes_scan = true;

    std::size_t count_bytes();
  };

  void locate(const Cloud& scan, const Pose& pose, std::uint32_t scan_number);
  void group_by_voxel(const Pose& pose, std::uint32_t scan_number, float share);
  void visit(Voxel& voxel, float share);
  void put_idle_to_rest(std::uint32_t scan_number);
  Voxel& create_voxel(CellKey key, const Pose& pose, std::uint32_t scan_number);
  void update(Voxel& voxel, Workspace& work);
  void evict();
  void forget_unused_viewpoints();

  MapOptions options_;
  NoiseOptions noise_;
  double voxel_size_m_;
  Pose T_grid_world_;
  Limits limits_;
  std::list<Voxel> voxels_;  ///< The most recently seen first.
  std::list<Voxel>::iterator first_resting_ = voxels_.end();
  CellHash<Voxel*> index_;
  Voxel absent_;
  Viewpoints viewpoints_;
  std::size_t voxel_bytes_ = 0;
  std::size_t plane_count_ = 0;

  // The scan being inserted.
  struct Located {
    CellKey key;
    Voxel* voxel;
  };
  std::vector<Located> located_;
  std::vector<VoxelPoint> points_;
  std::vector<VoxelPoint> grouped_;
  std::vector<Voxel*> touched_;
  tbb::enumerable_thread_specific<Workspace> workspaces_;
};

}  // namespace rvoxel::map
