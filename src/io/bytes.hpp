#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

namespace rvoxel::io {

static_assert(std::endian::native == std::endian::little, "the readers assume a little-endian CPU");

/// The value stored at `bytes`, which need not be aligned.
template <class T>
T load(const char* bytes, bool big_endian = false) {
  std::array<char, sizeof(T)> copy;
  std::memcpy(copy.data(), bytes, sizeof(T));
  if (big_endian) std::ranges::reverse(copy);
  return std::bit_cast<T>(copy);
}

}  // namespace rvoxel::io
