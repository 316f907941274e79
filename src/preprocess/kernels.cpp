#include "preprocess/kernels.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "preprocess/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/cell_keys-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rvoxel::preprocess::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Floats = hn::CappedTag<float, kMaxLanes>;
using Words = hn::RebindToUnsigned<Floats>;
using V = hn::Vec<Floats>;

void filter_rays(std::span<const Point> points, const RayFilter& filter, Cloud& kept,
                 std::uint32_t* indices) {
  const Floats d;
  const Words du;
  const std::size_t lanes = Lanes(d);
  const V min_range = Set(d, filter.min_range_m);
  const V max_range = Set(d, filter.max_range_m);
  const V min_sin = Set(d, filter.min_sin_elevation);
  const V max_sin = Set(d, filter.max_sin_elevation);
  const V sin_raise = Set(d, std::sin(filter.raise_rad));
  const V cos_raise = Set(d, std::cos(filter.raise_rad));
  const auto lane_numbers = Iota(du, 0);

  kept.resize(points.size());
  float* const out_x = kept.x.data();
  float* const out_y = kept.y.data();
  float* const out_z = kept.z.data();
  std::array<Point, kMaxLanes> tail{};  // Zero points, which no filter passes.
  std::size_t count = 0;
  for (std::size_t i = 0; i < points.size(); i += lanes) {
    const Point* from = &points[i];
    if (i + lanes > points.size()) {
      std::copy(from, points.data() + points.size(), tail.begin());
      from = tail.data();
    }
    V x, y, z, intensity;
    LoadInterleaved4(d, &from->x, x, y, z, intensity);
    const V flat_squared = MulAdd(x, x, Mul(y, y));
    const V range = Sqrt(MulAdd(z, z, flat_squared));
    // NaN fails every comparison.
    const auto keep = And(And(Gt(range, min_range), Le(range, max_range)),
                          And(Ge(z, Mul(min_sin, range)), Le(z, Mul(max_sin, range))));

    const V flat = Max(Sqrt(flat_squared), Set(d, 1e-6F));
    const V shrink = NegMulAdd(sin_raise, Div(z, flat), cos_raise);
    // Zeroing keeps the slack of `kept` finite.
    StoreU(IfThenElseZero(keep, Mul(x, shrink)), d, out_x + count);
    StoreU(IfThenElseZero(keep, Mul(y, shrink)), d, out_y + count);
    StoreU(IfThenElseZero(keep, MulAdd(z, cos_raise, Mul(flat, sin_raise))), d, out_z + count);
    StoreU(Add(lane_numbers, Set(du, static_cast<std::uint32_t>(i))), du, indices + count);
    if (AllTrue(d, keep)) {
      count += lanes;
    } else if (!AllFalse(d, keep)) {
      // By hand, because Highway 1.0's CompressStore copies a table at each call under GCC.
      std::uint8_t bits[8] = {};
      StoreMaskBits(d, keep, bits);
      for (std::size_t lane = 0, source = count; lane < lanes; ++lane, ++source) {
        out_x[count] = out_x[source];
        out_y[count] = out_y[source];
        out_z[count] = out_z[source];
        indices[count] = indices[source];
        count += bits[lane / 8] >> lane % 8 & 1U;
      }
    }
  }
  kept.resize(count);
}

// The values from `i` on, with `filler` beyond their end.
HWY_INLINE V load_padded(std::span<const float> values, std::size_t i, float filler) {
  const Floats d;
  if (i + Lanes(d) <= values.size()) return LoadU(d, &values[i]);
  std::array<float, kMaxLanes> tail;
  tail.fill(filler);
  if (i < values.size()) std::ranges::copy(values.subspan(i), tail.begin());
  return LoadU(d, tail.data());
}

std::array<float, 2> extent_within(std::span<const float> values, float limit) {
  const Floats d;
  const V high = Set(d, limit);
  V least = high;
  V greatest = Neg(high);
  for (std::size_t i = 0; i < values.size(); i += Lanes(d)) {
    const V value = load_padded(values, i, limit);
    const auto counts = Lt(Abs(value), high);
    least = Min(least, IfThenElse(counts, value, high));
    greatest = Max(greatest, IfThenElse(counts, value, Neg(high)));
  }
  return {GetLane(MinOfLanes(d, least)), GetLane(MaxOfLanes(d, greatest))};
}

void assign_cells(const TimedCloud& cloud, std::size_t first, std::size_t count,
                  const CellGrid& grid, CellKey* keys, PointLanes* points) {
  const Floats d;
  const Words du;
  const V per_metre = Set(d, 1 / grid.cell_size_m);
  const V along = Mul(per_metre, Set(d, grid.cos_turn));
  const V across = Mul(per_metre, Set(d, grid.sin_turn));
  const V shift_x = Set(d, grid.shift_cells[0]);
  const V shift_y = Set(d, grid.shift_cells[1]);
  const V shift_z = Set(d, grid.shift_cells[2]);
  const auto index = [&](V cells) HWY_ATTR {
    return BitCast(du, ConvertTo(hn::RebindToSigned<Floats>(), Floor(cells)));
  };
  const V slices_per_s = Set(d, cloud.has_times() ? grid.slices / cloud.duration_s() : 0);
  const V last_slice = Set(d, grid.slices - 1.0F);
  for (std::size_t i = 0; i < count; i += Lanes(d)) {
    const V x = LoadU(d, &cloud.points.x[first + i]);
    const V y = LoadU(d, &cloud.points.y[first + i]);
    const V z = LoadU(d, &cloud.points.z[first + i]);
    const V time = cloud.has_times() ? load_padded(cloud.times_s, first + i, 0) : Zero(d);
    // Each slice has a copy of the grid, far above the last.
    const auto lift =
        ShiftLeft<16>(index(Min(Mul(Sub(time, Set(d, cloud.first_s)), slices_per_s), last_slice)));
    rvoxel::HWY_NAMESPACE::store_cell_keys(
        du, index(MulAdd(x, along, NegMulAdd(y, across, shift_x))),
        index(MulAdd(y, along, MulAdd(x, across, shift_y))),
        Add(index(MulAdd(z, per_metre, shift_z)), lift), keys + i);
    StoreInterleaved4(x, y, z, time, d, points[i].data());
  }
}

}  // namespace rvoxel::preprocess::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rvoxel::preprocess {

HWY_EXPORT(filter_rays);
void filter_rays(std::span<const Point> points, const RayFilter& filter, Cloud& kept,
                 std::uint32_t* indices) {
  HWY_DYNAMIC_DISPATCH(filter_rays)(points, filter, kept, indices);
}

HWY_EXPORT(extent_within);
std::array<float, 2> extent_within(std::span<const float> values, float limit) {
  return HWY_DYNAMIC_DISPATCH(extent_within)(values, limit);
}

HWY_EXPORT(assign_cells);
void assign_cells(const TimedCloud& cloud, std::size_t first, std::size_t count,
                  const CellGrid& grid, CellKey* keys, PointLanes* points) {
  HWY_DYNAMIC_DISPATCH(assign_cells)(cloud, first, count, grid, keys, points);
}

}  // namespace rvoxel::preprocess
#endif
