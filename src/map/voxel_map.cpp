#include "map/voxel_map.hpp"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <numeric>

#include "core/grid_placing.hpp"
#include "map/point_noise.hpp"

namespace rvoxel::map {
namespace {

constexpr double kBytesPerMb = 1024 * 1024;
constexpr std::size_t kTimedVoxelStep = 16;
constexpr std::uint32_t kViewpointCleanUpScans = 512;

// Shares the update's wall time among its phases as the timed voxels' time was shared.
void share_time(double wall_ms, tbb::enumerable_thread_specific<Workspace>& workspaces,
                ModuleTimes& times_ms) {
  Eigen::Array<double, 5, 1> phases = Eigen::Array<double, 5, 1>::Zero();
  for (Workspace& work : workspaces) phases += decltype(phases)(work.timer.take_ms().data());
  const auto share = [&](Phase phase) {
    return wall_ms * phases[static_cast<Eigen::Index>(phase)] / std::max(phases.sum(), 1e-12);
  };
  times_ms.plane_update += share(Phase::kPlaneUpdate);
  times_ms.covariance_update += share(Phase::kCovarianceUpdate);
  times_ms.ransac += share(Phase::kRansac);
  times_ms.plane_check += share(Phase::kPlaneCheck);
  times_ms.map_other += share(Phase::kOther);
}

// A map's first scan has several times the points of the others, so its room is given back.
template <class Value>
void resize_buffer(std::vector<Value>& buffer, std::size_t size) {
  if (buffer.capacity() > 2 * size + kBatchSize) buffer = std::vector<Value>();
  buffer.resize(size);
}

Pose grid_frame(int grid_seed, double voxel_size_m) {
  const GridPlacing grid = grid_placing(grid_seed, GridOf::kVoxels);
  Pose T_grid_world = Pose::Identity();
  T_grid_world.linear() = grid.rotation;
  T_grid_world.translation() = grid.shift_cells * voxel_size_m;
  return T_grid_world;
}

}  // namespace

Limits limits_of(const MapOptions& options) {
  return {static_cast<std::size_t>(options.max_voxels),
          static_cast<std::size_t>(options.memory_budget_mb * kBytesPerMb)};
}

VoxelMap::VoxelMap(MapOptions options, const NoiseOptions& noise)
    : options_(std::move(options)),
      noise_(noise),
      voxel_size_m_(options_.voxel_size_m.value()),
      T_grid_world_(grid_frame(options_.grid_seed, voxel_size_m_)),
      limits_(limits_of(options_)),
      workspaces_([this] { return Workspace(options_, viewpoints_); }) {}

void VoxelMap::insert(const Cloud& scan, const PoseBelief& from, ModuleTimes& times_ms,
                      double share) {
  Stopwatch watch;
  const Pose T_grid_lidar = T_grid_world_ * from.pose;
  const Eigen::Vector3d origin = T_grid_lidar.translation();
  const std::uint32_t scan_number =
      viewpoints_.add({{origin.x(), origin.y(), origin.z()}, ray_noise_in_grid(from.covariance)});
  locate(scan, T_grid_lidar, scan_number);
  group_by_voxel(T_grid_lidar, scan_number, static_cast<float>(std::min(share, 1.0)));
  times_ms.map_other += watch.lap_ms();

  using Range = tbb::blocked_range<std::size_t>;
  tbb::parallel_for(
      Range(0, touched_.size(), 16),
      [&](const Range& range) {
        Workspace& work = workspaces_.local();
        for (std::size_t i = range.begin(); i < range.end(); ++i) {
          prefetch_lines<4>(touched_[std::min(i + 2, touched_.size() - 1)]);
          // This reads the voxel, so it must not be another task's.
          if (i + 1 < range.end()) touched_[i + 1]->octree.prefetch();
          work.timer.start(i % kTimedVoxelStep == 0);
          update(*touched_[i], work);
          work.timer.finish(Phase::kOther);
        }
      },
      tbb::simple_partitioner());
  share_time(watch.lap_ms(), workspaces_, times_ms);

  for (Voxel* voxel : touched_) {
    voxel_bytes_ += voxel->bytes;
    plane_count_ += voxel->planes;
  }
  put_idle_to_rest(scan_number);
  evict();
  if ((scan_number + 1) % kViewpointCleanUpScans == 0) forget_unused_viewpoints();
  times_ms.map_other += watch.lap_ms();
}

void VoxelMap::clear() {
  voxels_.clear();
  first_resting_ = voxels_.end();
  index_.clear();
  viewpoints_ = {};
  voxel_bytes_ = plane_count_ = 0;
}

void VoxelMap::set_limits(const Limits& limits) {
  limits_ = limits;
  evict();
}

Matrix6d VoxelMap::error_to_grid() const {
  Matrix6d turn = Matrix6d::Zero();
  turn.topLeftCorner<3, 3>() = turn.bottomRightCorner<3, 3>() = T_grid_world_.linear();
  return turn;
}

RayNoise VoxelMap::ray_noise_in_grid(const Matrix6d& pose_covariance) const {
  const Matrix6d turn = error_to_grid();
  return ray_noise(noise_, turn * pose_covariance * turn.transpose());
}

Placement VoxelMap::placement(const Pose& T_grid_lidar) const {
  Placement placement;
  Eigen::Matrix3f::Map(placement.rotation.data()) = T_grid_lidar.linear().cast<float>();
  placement.voxel_size_m = static_cast<float>(voxel_size_m_);
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const double position_m = T_grid_lidar.translation()[static_cast<Eigen::Index>(axis)];
    const double cell = std::floor(position_m / voxel_size_m_);
    placement.sensor_cell[axis] = static_cast<std::int32_t>(std::fmod(cell, kCellMask + 1.0));
    placement.sensor_offset_m[axis] = static_cast<float>(position_m - cell * voxel_size_m_);
  }
  return placement;
}

std::vector<MapPlane> VoxelMap::planes(std::size_t most) const {
  // How many planes to take of each number of points.
  std::vector<std::size_t> quotas;
  for (const Voxel& voxel : voxels_) {
    const PlaneSet& planes = voxel.octree.planes();
    for (std::size_t i = 0; i < planes.size(); ++i) {
      const std::size_t points = planes[i].sums.count();
      if (points >= quotas.size()) quotas.resize(points + 1);
      ++quotas[points];
    }
  }
  std::vector<MapPlane> all;
  all.reserve(std::min(plane_count_, most));
  for (std::size_t points = quotas.size(); points-- > 0;) {
    quotas[points] = std::min(quotas[points], most);
    most -= quotas[points];
  }

  const Pose T_world_grid = T_grid_world_.inverse();
  for (const Voxel& voxel : voxels_) {
    const PlaneSet& planes = voxel.octree.planes();
    for (std::size_t i = 0; i < planes.size(); ++i) {
      std::size_t& quota = quotas[planes[i].sums.count()];
      if (quota == 0) continue;
      --quota;
      const PlaneFit fit = fit_plane(planes[i].sums);
      all.push_back(
          {.centre_m = T_world_grid * (fit.centre + Eigen::Vector3d::Map(voxel.centre_m.data())),
           .axes = T_world_grid.linear() * fit.axes,
           .sigmas_m = fit.variances.cwiseSqrt(),
           .level = planes[i].level,
           .points = planes[i].sums.count()});
    }
  }
  return all;
}

void VoxelMap::locate(const Cloud& scan, const Pose& pose, std::uint32_t scan_number) {
  const Placement where = placement(pose);
  resize_buffer(located_, scan.size());
  resize_buffer(points_, scan.size());
  tbb::parallel_for(std::size_t{0}, scan.size(), kBatchSize, [&](std::size_t first) {
    PlacedBatch batch;
    place_points(scan, first, where, batch);
    for (std::size_t i = 0; i < batch.size; ++i) {
      located_[first + i] = {batch.keys[i], index_.find(batch.keys[i])};
      points_[first + i] = {batch.local[i][0], batch.local[i][1], batch.local[i][2], scan_number};
    }
  });
}

// A counting sort of the points that their voxels take.
void VoxelMap::group_by_voxel(const Pose& pose, std::uint32_t scan_number, float share) {
  touched_.clear();
  std::size_t count = 0;
  for (std::size_t i = 0; i < points_.size(); ++i) {
    auto [key, voxel] = located_[i];
    if (voxel == nullptr) voxel = index_.find(key);
    if (voxel == nullptr) voxel = &create_voxel(key, pose, scan_number);
    if (std::exchange(voxel->last_scan, scan_number) != scan_number) visit(*voxel, share);
    voxel->incoming += voxel->takes_scan ? 1 : 0;
    located_[count].voxel = voxel;
    points_[count] = points_[i];
    count += voxel->takes_scan ? 1 : 0;
  }
  points_.resize(count);
  std::uint32_t start = 0;
  for (Voxel* voxel : touched_) {
    voxel->end = start;
    start += voxel->incoming;
    voxel_bytes_ -= voxel->bytes;
    plane_count_ -= voxel->planes;
  }
  resize_buffer(grouped_, located_.size());
  for (std::size_t i = 0; i < points_.size(); ++i) grouped_[located_[i].voxel->end++] = points_[i];
}

// A voxel that is still short of points for its planes takes every scan.
void VoxelMap::visit(Voxel& voxel, float share) {
  constexpr std::size_t kAmplePoints = 50;
  if (voxel.self == first_resting_) ++first_resting_;
  voxels_.splice(voxels_.begin(), voxels_, voxel.self);
  voxel.credit += voxel.octree.point_count() < kAmplePoints ? 1 : share;
  voxel.takes_scan = voxel.credit >= 1;
  if (!voxel.takes_scan) return;
  --voxel.credit;
  touched_.push_back(&voxel);
}

void VoxelMap::put_idle_to_rest(std::uint32_t scan_number) {
  const auto patience = static_cast<std::uint32_t>(options_.rest_after_scans);
  while (patience > 0 && first_resting_ != voxels_.begin() &&
         ((scan_number - std::prev(first_resting_)->last_scan) & kScanMask) > patience) {
    Voxel& voxel = *--first_resting_;
    voxel_bytes_ -= voxel.bytes;
    voxel.octree.rest();
    voxel_bytes_ += voxel.count_bytes();
  }
}

VoxelMap::Voxel& VoxelMap::create_voxel(CellKey key, const Pose& pose, std::uint32_t scan_number) {
  Voxel& voxel = voxels_.emplace_front();
  voxel.self = voxels_.begin();
  voxel.key = key;
  voxel.first_scan = scan_number;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    // Of the cells that share this key, the one nearest to the sensor.
    const double sensor = pose.translation()[static_cast<Eigen::Index>(axis)] / voxel_size_m_;
    const auto index = static_cast<double>(key >> axis * kCellBits & kCellMask);
    const double period = kCellMask + 1.0;
    voxel.centre_m[axis] =
        (index + period * std::round((sensor - index) / period) + 0.5) * voxel_size_m_;
  }
  index_[key] = &voxel;
  return voxel;
}

void VoxelMap::update(Voxel& voxel, Workspace& work) {
  work.voxel_centre_m = voxel.centre_m;
  // Seeded by the voxel and its history, so that no result depends on the thread.
  const std::uint64_t history =
      static_cast<std::uint64_t>(options_.seed) << 32 | voxel.octree.point_count();
  work.random = SplitMix(SplitMix(history)() ^ voxel.key);
  voxel.octree.add({&grouped_[voxel.end - voxel.incoming], voxel.incoming}, work);
  voxel.incoming = 0;
  voxel.count_bytes();
  voxel.planes = static_cast<std::uint32_t>(voxel.octree.planes().size());
}

std::size_t VoxelMap::Voxel::count_bytes() {
  bytes =
      static_cast<std::uint32_t>(heap_bytes(sizeof(Voxel) + 2 * sizeof(void*)) + octree.bytes());
  return bytes;
}

void VoxelMap::evict() {
  while (!voxels_.empty() && (voxels_.size() > limits_.voxels || bytes() > limits_.bytes)) {
    const Voxel& oldest = voxels_.back();
    voxel_bytes_ -= oldest.bytes;
    plane_count_ -= oldest.planes;
    index_.erase(oldest.key);
    if (oldest.self == first_resting_) first_resting_ = voxels_.end();
    voxels_.pop_back();
  }
}

void VoxelMap::forget_unused_viewpoints() {
  std::size_t unused = viewpoints_.size();
  for (const Voxel& voxel : voxels_) {
    if (voxel.octree.is_full(options_)) continue;
    unused = std::min(unused, viewpoints_.index_of(voxel.first_scan));
  }
  viewpoints_.forget_oldest(unused);
}

}  // namespace rvoxel::map
