#include "odometry/scaled_maps.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

namespace rvoxel {
namespace {

// Enough to give the next scan planes all round it.
constexpr std::size_t kCatchUpScans = 20;

}  // namespace

void ScaledMaps::use(double voxel_size_m, double distance_factor, ModuleTimes& times_ms) {
  if (in_use_ && in_use_->voxel_size_m() == voxel_size_m) return;
  if (!idle_ || idle_->voxel_size_m() != voxel_size_m) {
    MapOptions sized = options_.map;
    sized.voxel_size_m = voxel_size_m;
    sized.ransac_distance_m *= distance_factor;
    sized.update_distance_m *= distance_factor;
    idle_ = std::make_unique<map::VoxelMap>(std::move(sized), options_.noise);
  }
  std::swap(in_use_, idle_);
  if (!idle_) return;
  // The idle map may keep half of what the settings allow, and the other has the rest.
  const map::Limits all = map::limits_of(options_.map);
  idle_->set_limits({all.voxels / 2, all.bytes / 2});
  in_use_->set_limits(
      {all.voxels - idle_->voxel_count(), all.bytes - std::min(idle_->bytes(), all.bytes / 2)});
  for (const PlacedScan& scan : latest_) in_use_->insert(scan.points, scan.from, times_ms);
  latest_.clear();
}

void ScaledMaps::insert(Cloud scan, const PoseBelief& from, ModuleTimes& times_ms, double share) {
  in_use_->insert(scan, from, times_ms, share);
  if (options_.map.voxel_size_m) return;  // A size that is stated never changes.
  if (latest_.size() == kCatchUpScans) latest_.pop_front();
  latest_.push_back({std::move(scan), from});
}

void ScaledMaps::clear() {
  in_use_->clear();
  in_use_->set_limits(map::limits_of(options_.map));
  idle_.reset();
  latest_.clear();
}

std::size_t ScaledMaps::voxel_count() const {
  return in_use_->voxel_count() + (idle_ ? idle_->voxel_count() : 0);
}

std::size_t ScaledMaps::bytes() const {
  return in_use_->bytes() + (idle_ ? idle_->bytes() : 0);
}

std::vector<MapPlane> ScaledMaps::planes(std::size_t most) const {
  std::vector<MapPlane> all = in_use_->planes(most);
  if (idle_) std::ranges::copy(idle_->planes(most), std::back_inserter(all));
  if (all.size() > most) {
    const auto end = all.begin() + static_cast<std::ptrdiff_t>(most);
    std::ranges::nth_element(all, end, std::greater(), &MapPlane::points);
    all.erase(end, all.end());
  }
  return all;
}

}  // namespace rvoxel
