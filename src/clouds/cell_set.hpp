#pragma once

#include <Eigen/Core>
#include <array>
#include <map>
#include <optional>

#include "clouds/scratch_file.hpp"
#include "core/cell_hash.hpp"

namespace rvoxel::clouds {

/// Knows exactly which cells of a grid are taken, however many there are: the tiles that were not
/// used lately wait on disk.
class CellSet {
 public:
  CellSet(double cell_m, std::filesystem::path beside, std::size_t budget_bytes = 64 << 20)
      : cell_m_(cell_m), beside_(std::move(beside)), budget_bytes_(budget_bytes) {}

  /// The least corner of a point's cell, in cells.
  Eigen::Array3d cell_of(const Eigen::Vector3d& p_m) const {
    return (p_m.array() / cell_m_).floor();
  }

  /// Takes the point's cell. False if it was taken before.
  bool take(const Eigen::Vector3d& p_m);

  /// Call after each scan.
  void keep_to_budget();

 private:
  /// Each value has a bit for each of 4×4×4 cells.
  using Blocks = CellHash<std::uint64_t>;
  using TileKey = std::array<std::int64_t, 3>;
  struct Tile {
    std::optional<Blocks> blocks;
    ScratchFile::Place stored;
    std::size_t last_scan = 0;
  };

  Blocks& open(const TileKey& key);

  double cell_m_;
  std::filesystem::path beside_;
  std::size_t budget_bytes_;
  std::map<TileKey, Tile> tiles_;
  std::vector<Tile*> open_;
  TileKey last_key_ = {};
  Blocks* last_blocks_ = nullptr;
  std::size_t scans_ = 0;
  std::optional<ScratchFile> scratch_;
};

}  // namespace rvoxel::clouds
