#include "places/surfel_kernels.hpp"

#include <algorithm>
#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "places/surfel_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace rvoxel::places::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Floats = hn::CappedTag<float, 8>;
using Ints = hn::RebindToSigned<Floats>;
using V = hn::Vec<Floats>;
using I = hn::Vec<Ints>;

// Some points on their way through the search. Three short loops overlap better than one long one,
// and gather instructions are slower than plain loads on many CPUs.
struct Lookups {
  static constexpr std::size_t kPoints = 64;
  static constexpr int kCorners = 8;

  std::int32_t blocks[kCorners][kPoints];
  std::int32_t cells[kCorners][kPoints];  // First the place in the block, then the entry.
  float offset_steps[3][kPoints];         // From the point to the lowest cell's first step.
};

struct CellPair {
  I block[2];
  I place[2];
};

// The two cells nearest to a coordinate, as their parts of the indices into both tables.
template <int Axis>
HWY_INLINE CellPair cells_round(V coordinate_m, float cell_m, float* offset_steps) {
  const Floats d;
  const Ints di;
  V cells = MulAdd(coordinate_m, Set(d, 1 / cell_m), Set(d, kSideCells / 2.0F - 0.5F));
  // A point beyond the grid is put into its empty rim.
  cells = IfThenElseZero(And(Gt(cells, Zero(d)), Lt(cells, Set(d, kSideCells - 2))), cells);
  const I low = ConvertTo(di, cells);
  const I high = Add(low, Set(di, 1));
  StoreU(
      MulSub(Sub(ConvertTo(d, low), cells), Set(d, kCellSteps), Set(d, kCellSteps / 2.0F - 0.5F)),
      d, offset_steps);
  const auto block = [](I cell)
                         HWY_ATTR { return hn::ShiftLeft<6 * Axis>(hn::ShiftRight<2>(cell)); };
  const auto place = [&](I cell)
                         HWY_ATTR { return hn::ShiftLeft<2 * Axis>(And(cell, Set(di, 3))); };
  return {{block(low), block(high)}, {place(low), place(high)}};
}

HWY_INLINE void locate(const float* points_m, float cell_m, std::size_t i, Lookups& lookups) {
  const Ints di;
  V x_m, y_m, z_m;
  LoadInterleaved3(Floats(), points_m, x_m, y_m, z_m);
  const CellPair x = cells_round<0>(x_m, cell_m, &lookups.offset_steps[0][i]);
  const CellPair y = cells_round<1>(y_m, cell_m, &lookups.offset_steps[1][i]);
  const CellPair z = cells_round<2>(z_m, cell_m, &lookups.offset_steps[2][i]);
  for (int k = 0; k < Lookups::kCorners; ++k) {
    StoreU(Or(x.block[k % 2], Or(y.block[k / 2 % 2], z.block[k / 4])), di, &lookups.blocks[k][i]);
    StoreU(Or(x.place[k % 2], Or(y.place[k / 2 % 2], z.place[k / 4])), di, &lookups.cells[k][i]);
  }
}

// The squared distance is put above the number, so that one minimum finds both.
HWY_INLINE I nearest_of(const Lookups& lookups, std::size_t i) {
  constexpr float kWholeNumbers = 1 << 23;  // Added to a float, it leaves that in the lowest bits.
  const Floats d;
  const Ints di;
  const I none = Set(di, 0x7FFFFFFF & ~kNumberMask);
  I best = none;
#pragma GCC unroll 8
  for (int k = 0; k < Lookups::kCorners; ++k) {
    const I entry = LoadU(di, &lookups.cells[k][i]);
    const auto way = [&](int axis, I bits) HWY_ATTR {
      const I steps = Or(And(bits, Set(di, kCellSteps - 1)), Set(di, (k >> axis & 1) * kCellSteps));
      return Add(ConvertTo(d, steps), LoadU(d, &lookups.offset_steps[axis][i]));
    };
    const V x = way(0, hn::ShiftRight<kNumberBits>(entry));
    const V y = way(1, hn::ShiftRight<kNumberBits + 4>(entry));
    const V z = way(2, hn::ShiftRight<kNumberBits + 8>(entry));
    const I squared =
        BitCast(di, Add(MulAdd(x, x, MulAdd(y, y, Mul(z, z))), Set(d, kWholeNumbers)));
    const I tagged = Or(hn::ShiftLeft<kNumberBits>(squared), And(entry, Set(di, kNumberMask)));
    best = Min(best, IfThenElse(Eq(entry, Zero(di)), none, tagged));
  }
  return And(best, Set(di, kNumberMask));
}

void find_nearest(const CellTables& grid, const float* points_m, std::span<std::uint32_t> numbers) {
  const hn::RebindToUnsigned<Floats> du;
  const auto [block_starts, entries, cell_m] = grid;
  Lookups lookups;
  std::array<float, 3 * Lookups::kPoints> some_m = {};
  std::array<std::uint32_t, Lookups::kPoints> found;
  for (std::size_t first = 0; first < numbers.size(); first += Lookups::kPoints) {
    const std::size_t count = std::min(Lookups::kPoints, numbers.size() - first);
    std::copy_n(points_m + 3 * first, 3 * count, some_m.begin());
    for (std::size_t i = 0; i < count; i += Lanes(du)) locate(&some_m[3 * i], cell_m, i, lookups);
    for (std::size_t i = 0; i < count; ++i) {
#pragma GCC unroll 8
      for (int k = 0; k < Lookups::kCorners; ++k) {
        std::int32_t& cell = lookups.cells[k][i];
        cell = static_cast<std::int32_t>(entries[block_starts[lookups.blocks[k][i]] + cell]);
      }
    }
    for (std::size_t i = 0; i < count; i += Lanes(du))
      StoreU(BitCast(du, nearest_of(lookups, i)), du, &found[i]);
    std::copy_n(found.begin(), count, &numbers[first]);
  }
}

}  // namespace rvoxel::places::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rvoxel::places {

HWY_EXPORT(find_nearest);
void find_nearest(const CellTables& grid, const float* points_m, std::span<std::uint32_t> numbers) {
  HWY_DYNAMIC_DISPATCH(find_nearest)(grid, points_m, numbers);
}

}  // namespace rvoxel::places
#endif
