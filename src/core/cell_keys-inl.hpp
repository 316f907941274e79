// Highway includes this header once for each instruction set, hence the toggling guard.
#if defined(RVOXEL_CORE_CELL_KEYS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef RVOXEL_CORE_CELL_KEYS_INL
#undef RVOXEL_CORE_CELL_KEYS_INL
#else
#define RVOXEL_CORE_CELL_KEYS_INL
#endif

#include <hwy/highway.h>

#include <bit>

#include "core/cell_hash.hpp"

HWY_BEFORE_NAMESPACE();
namespace rvoxel::HWY_NAMESPACE {

/// `cell_key` for vectors of unsigned 32-bit indices.
template <class Tag, class Indices>
HWY_INLINE void store_cell_keys(Tag tag, Indices x, Indices y, Indices z, CellKey* keys) {
  static_assert(std::endian::native == std::endian::little, "a key is stored as two halves");
  namespace hn = hwy::HWY_NAMESPACE;
  const Indices mask = Set(tag, kCellMask);
  const Indices low = Or(And(x, mask), hn::ShiftLeft<kCellBits>(y));
  const Indices high = Or(hn::ShiftRight<32 - kCellBits>(And(y, mask)),
                          hn::ShiftLeft<2 * kCellBits - 32>(And(z, mask)));
  std::uint32_t halves[2 * hn::MaxLanes(Tag())];
  StoreInterleaved2(low, high, tag, halves);
  hwy::CopyBytes<sizeof(halves)>(halves, keys);
}

}  // namespace rvoxel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
