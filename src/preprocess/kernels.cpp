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

void assign_cells(const Cloud& cloud, std::size_t first, std::size_t count, const CellGrid& grid,
                  CellKey* keys, WeightedPoint* points) {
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
  for (std::size_t i = 0; i < count; i += Lanes(d)) {
    const V x = LoadU(d, &cloud.x[first + i]);
    const V y = LoadU(d, &cloud.y[first + i]);
    const V z = LoadU(d, &cloud.z[first + i]);
    rvoxel::HWY_NAMESPACE::store_cell_keys(du,
                                           index(MulAdd(x, along, NegMulAdd(y, across, shift_x))),
                                           index(MulAdd(y, along, MulAdd(x, across, shift_y))),
                                           index(MulAdd(z, per_metre, shift_z)), keys + i);
    StoreInterleaved4(x, y, z, Set(d, 1), d, &points[i].x);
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

HWY_EXPORT(assign_cells);
void assign_cells(const Cloud& cloud, std::size_t first, std::size_t count, const CellGrid& grid,
                  CellKey* keys, WeightedPoint* points) {
  HWY_DYNAMIC_DISPATCH(assign_cells)(cloud, first, count, grid, keys, points);
}

}  // namespace rvoxel::preprocess
#endif
