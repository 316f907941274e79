#include "clouds/cell_set.hpp"

#include <algorithm>
#include <utility>

namespace rvoxel::clouds {

CellSet::Blocks& CellSet::open(const TileKey& key) {
  Tile& tile = tiles_[key];
  tile.last_scan = scans_;
  if (tile.blocks) return *tile.blocks;
  Blocks& blocks = tile.blocks.emplace();
  open_.push_back(&tile);
  if (scratch_) {
    for (const auto& entry : scratch_->get<Blocks::Entry>(tile.stored))
      blocks[entry.key] = entry.value;
  }
  return blocks;
}

bool CellSet::take(const Eigen::Vector3d& p_m) {
  constexpr int kTileBits = 10;
  const Eigen::Array<std::int64_t, 3, 1> cell = cell_of(p_m).cast<std::int64_t>();
  const TileKey key = {cell[0] >> kTileBits, cell[1] >> kTileBits, cell[2] >> kTileBits};
  if (last_blocks_ == nullptr || key != last_key_) last_blocks_ = &open(last_key_ = key);
  std::uint64_t& bits = (*last_blocks_)[cell_key(cell[0] >> 2, cell[1] >> 2, cell[2] >> 2)];
  const auto bit = std::uint64_t{1} << ((cell[0] & 3) | (cell[1] & 3) << 2 | (cell[2] & 3) << 4);
  return (std::exchange(bits, bits | bit) & bit) == 0;
}

void CellSet::keep_to_budget() {
  constexpr std::size_t kIdleScans = 20;  // A tile at the edge of sight is not hit by every scan.
  ++scans_;
  last_blocks_ = nullptr;
  std::size_t bytes = 0;
  std::ranges::sort(open_, std::greater(), &Tile::last_scan);
  std::erase_if(open_, [&](Tile* tile) {
    if (!tile->blocks) return true;
    bytes += tile->blocks->bytes();
    if (bytes <= budget_bytes_ || tile->last_scan + kIdleScans > scans_) return false;
    if (!scratch_) scratch_.emplace(beside_);
    tile->stored = scratch_->add(tile->blocks->entries());
    tile->blocks.reset();
    return true;
  });
}

}  // namespace rvoxel::clouds
