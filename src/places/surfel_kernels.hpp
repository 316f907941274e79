#pragma once

#include <cstdint>
#include <span>

// The layout of a SurfelGrid's cells, and the SIMD kernel that searches it.

namespace rvoxel::places {

// Two levels of arrays, which are several times as fast as a hash. A block is a cube of four cells.
inline constexpr unsigned kSideCells = 256;
inline constexpr unsigned kSideBlocks = kSideCells / 4;
inline constexpr unsigned kBlockCells = 64;

// A cell's entry is its surfel's number, and above that where the surfel's centre lies in the cell,
// in sixteenths along x, y and z. So a search reads no surfel but the one that it finds.
inline constexpr unsigned kNumberBits = 20;
inline constexpr std::uint32_t kNumberMask = (1U << kNumberBits) - 1;
inline constexpr unsigned kCellSteps = 16;

struct CellTables {
  const std::uint32_t* block_starts;  ///< Into `entries`. Block 0 is empty.
  const std::uint32_t* entries;       ///< Zero for an empty cell.
  float cell_m;
};

/// For each point, given as x, y and z, the number of the nearest surfel of the eight cells round
/// it, or zero.
void find_nearest(const CellTables& grid, const float* points_m, std::span<std::uint32_t> numbers);

}  // namespace rvoxel::places
