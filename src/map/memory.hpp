#pragma once

#include <array>
#include <cstddef>

namespace rvoxel::map {

/// The map's kernels use no wider vectors than this. Few voxels have more planes or loose points.
inline constexpr std::size_t kMostMapLanes = 8;

/// Three coordinates and one more number, which a kernel loads at once.
using Float4 = std::array<float, 4>;

/// What an allocation takes from the heap: glibc adds a word and rounds up to 16 bytes.
inline std::size_t heap_bytes(std::size_t requested) {
  return requested == 0 ? 0 : (requested + 8 + 15) / 16 * 16;
}

/// Asks for `Lines` cache lines from `start` on. They need not belong to any object.
template <std::size_t Lines>
[[gnu::always_inline]] inline void prefetch_lines(const void* start) {
  constexpr std::size_t kLineBytes = 64;
  if (start == nullptr) return;
  for (std::size_t line = 0; line < Lines; ++line) {
    __builtin_prefetch(static_cast<const char*>(start) + line * kLineBytes);
  }
}

}  // namespace rvoxel::map
