// Three-dimensional algebra with one problem in each SIMD lane. Highway includes this header once
// for each instruction set, hence the toggling guard.
#if defined(RVOXEL_MAP_VECTOR3_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef RVOXEL_MAP_VECTOR3_INL
#undef RVOXEL_MAP_VECTOR3_INL
#else
#define RVOXEL_MAP_VECTOR3_INL
#endif

#include <hwy/highway.h>

#include <concepts>

#include "map/memory.hpp"

HWY_BEFORE_NAMESPACE();
namespace rvoxel::map::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using Floats = hn::CappedTag<float, kMostMapLanes>;
using Ints = hn::RebindToSigned<Floats>;
using Words = hn::RebindToUnsigned<Floats>;
using V = hn::Vec<Floats>;

struct Vector3 {
  V x, y, z;
};

struct Vector4 {
  V x, y, z, w;

  HWY_INLINE Vector3 xyz() const { return {x, y, z}; }
};

struct Symmetric3 {
  V xx, xy, xz, yy, yz, zz;

  HWY_INLINE Vector3 x() const { return {xx, xy, xz}; }
  HWY_INLINE Vector3 y() const { return {xy, yy, yz}; }
  HWY_INLINE Vector3 z() const { return {xz, yz, zz}; }
};

/// Gives each lane the four floats at `address(lane)`.
template <std::invocable<std::size_t> Address, class D = Floats>
HWY_INLINE Vector4 load_transposed(const Address& address) {
  const D d;
  if constexpr (hn::MaxLanes(D()) == 8) {
    // Lanes k and k + 4 are loaded side by side, so that no shuffle has to cross the halves.
    const auto both = [&](std::size_t lane) HWY_ATTR {
      return Combine(d, LoadU(hn::Half<D>(), address(lane + 4)),
                     LoadU(hn::Half<D>(), address(lane)));
    };
    const V p[4] = {both(0), both(1), both(2), both(3)};
    const hn::Repartition<double, D> pairs;
    const auto xy = [&](int k)
                        HWY_ATTR { return BitCast(pairs, InterleaveLower(d, p[k], p[k + 1])); };
    const auto zw = [&](int k)
                        HWY_ATTR { return BitCast(pairs, InterleaveUpper(d, p[k], p[k + 1])); };
    return {BitCast(d, InterleaveLower(pairs, xy(0), xy(2))),
            BitCast(d, InterleaveUpper(pairs, xy(0), xy(2))),
            BitCast(d, InterleaveLower(pairs, zw(0), zw(2))),
            BitCast(d, InterleaveUpper(pairs, zw(0), zw(2)))};
  } else {
    float rows[4 * hn::MaxLanes(D())];
    for (std::size_t lane = 0; lane < Lanes(d); ++lane) {
      hwy::CopyBytes<4 * sizeof(float)>(address(lane), &rows[4 * lane]);
    }
    Vector4 v;
    LoadInterleaved4(d, rows, v.x, v.y, v.z, v.w);
    return v;
  }
}

HWY_INLINE Vector4 load_transposed(const Float4* first) {
  return load_transposed([&](std::size_t lane) { return first[lane].data(); });
}

HWY_INLINE Vector3 add(const Vector3& a, const Vector3& b) {
  return {Add(a.x, b.x), Add(a.y, b.y), Add(a.z, b.z)};
}

HWY_INLINE Vector3 sub(const Vector3& a, const Vector3& b) {
  return {Sub(a.x, b.x), Sub(a.y, b.y), Sub(a.z, b.z)};
}

HWY_INLINE Vector3 scale(const Vector3& a, V s) {
  return {Mul(a.x, s), Mul(a.y, s), Mul(a.z, s)};
}

HWY_INLINE V dot(const Vector3& a, const Vector3& b) {
  return MulAdd(a.x, b.x, MulAdd(a.y, b.y, Mul(a.z, b.z)));
}

HWY_INLINE Vector3 cross(const Vector3& a, const Vector3& b) {
  return {MulSub(a.y, b.z, Mul(a.z, b.y)), MulSub(a.z, b.x, Mul(a.x, b.z)),
          MulSub(a.x, b.y, Mul(a.y, b.x))};
}

template <class Mask>
HWY_INLINE Vector3 select(Mask mask, const Vector3& yes, const Vector3& no) {
  return {IfThenElse(mask, yes.x, no.x), IfThenElse(mask, yes.y, no.y),
          IfThenElse(mask, yes.z, no.z)};
}

HWY_INLINE Symmetric3 outer(const Vector3& a) {
  return {Mul(a.x, a.x), Mul(a.x, a.y), Mul(a.x, a.z), Mul(a.y, a.y), Mul(a.y, a.z), Mul(a.z, a.z)};
}

HWY_INLINE Symmetric3 add(const Symmetric3& a, const Symmetric3& b) {
  return {Add(a.xx, b.xx), Add(a.xy, b.xy), Add(a.xz, b.xz),
          Add(a.yy, b.yy), Add(a.yz, b.yz), Add(a.zz, b.zz)};
}

HWY_INLINE Symmetric3 scale(const Symmetric3& a, V s) {
  return {Mul(a.xx, s), Mul(a.xy, s), Mul(a.xz, s), Mul(a.yy, s), Mul(a.yz, s), Mul(a.zz, s)};
}

}  // namespace rvoxel::map::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
