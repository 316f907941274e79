// Voxels hold anything from one plane to a hundred, and a loop over one voxel's planes would end in
// a mispredicted branch for most points. So these kernels make passes over all points. Each pass
// takes the next vector of every voxel that has one left.

#include "map/pick_kernels.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "map/pick_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "map/vector3-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rvoxel::map::HWY_NAMESPACE {

// For each mask of eight lanes, the numbers of those that are set.
constexpr auto kSetLanes = [] {
  std::array<std::array<std::uint8_t, kMostMapLanes>, 256> table = {};
  for (unsigned mask = 0; mask < table.size(); ++mask) {
    std::size_t count = 0;
    for (std::uint8_t lane = 0; lane < kMostMapLanes; ++lane) {
      if ((mask >> lane & 1U) != 0) table[mask][count++] = lane;
    }
  }
  return table;
}();

// Points and the planes whose discs they lie over, each as point · kMaxPlanes + plane.
struct Pairs {
  static constexpr std::size_t kMostOfPass = kBatchSize * kMostMapLanes;

  std::array<std::uint32_t, 2 * kMostOfPass + kMostMapLanes> list;
  std::size_t count = 0;
  PlaneRows first_rows;                            // Of each point's table.
  std::array<float, kBatchSize> most_variance_m2;  // Of each point, along any normal.
};

// A point, and the discs that it has yet to be held against.
struct Discs {
  const float* fields;
  std::uint16_t stride;
  std::uint16_t left;
  std::uint32_t pair;  // With the first of them.
};

// Here the lanes are the planes of one voxel. Returns the points that have more. Most
// planes are too far for the gate at its widest, and make no pair.
HWY_INLINE std::span<Discs> find_pairs(std::span<Discs> work, const PlacedBatch& batch,
                                       float gate_sigmas, Pairs& pairs) {
  const Floats d;
  const Words du;
  const V per_gate = Set(d, 1 / (gate_sigmas * gate_sigmas));
  std::uint8_t masks[kBatchSize + 8];
  for (std::size_t k = 0; k < work.size(); ++k) {
    const float* const normal = work[k].fields;
    const std::size_t stride = work[k].stride;
    const float* const centre = normal + 3 * stride;
    const auto vector = [&](const float* x) HWY_ATTR {
      return Vector3{LoadU(d, x), LoadU(d, x + stride), LoadU(d, x + 2 * stride)};
    };
    const std::size_t point = work[k].pair / PlaneTable::kMaxPlanes;
    const Float4& p = batch.local[point];
    const Vector3 v = sub({Set(d, p[0]), Set(d, p[1]), Set(d, p[2])}, vector(centre));
    const V distance = dot(vector(normal), v);
    const V squared = Mul(distance, distance);
    const V variance = Add(LoadU(d, centre + 4 * stride), Set(d, pairs.most_variance_m2[point]));
    StoreMaskBits(d,
                  And(Le(dot(v, v), Add(squared, LoadU(d, centre + 3 * stride))),
                      Le(Mul(squared, per_gate), variance)),
                  &masks[k]);
  }
  std::size_t count = pairs.count;
  std::size_t unfinished = 0;
  constexpr std::uint16_t kLanes = hn::MaxLanes(Floats());
  for (std::size_t k = 0; k < work.size(); ++k) {
    const auto [fields, stride, left, pair] = work[k];
    const unsigned mask = masks[k] & ((1U << std::min(left, kLanes)) - 1);
    const auto lanes =
        PromoteTo(du, LoadU(hn::Rebind<std::uint8_t, Words>(), kSetLanes[mask].data()));
    StoreU(Add(lanes, Set(du, pair)), du, &pairs.list[count]);
    count += static_cast<std::size_t>(std::popcount(mask));
    work[unfinished] = {fields + kLanes, stride, static_cast<std::uint16_t>(left - kLanes),
                        pair + kLanes};
    unfinished += left > kLanes ? 1 : 0;
  }
  pairs.count = count;
  return work.first(unfinished);
}

// A point against a plane (eq. 10 and 11), with one such pair in each lane.
struct PlaneTrial {
  Vector3 normal;
  V distance;
  V plane_variance;
};

HWY_INLINE PlaneTrial try_planes(const float* const* rows, const Vector3& point) {
  const auto four = [&](std::size_t first) HWY_ATTR {
    return load_transposed([&](std::size_t lane) { return rows[lane] + first; });
  };
  // The normal, the centre, and the factors of 1, x, y, z, xx, xy, xz, yy, yz, zz.
  const Vector4 a = four(0);
  const Vector4 b = four(4);
  const Vector4 c = four(8);
  const Vector4 e = four(12);
  const Vector3 v = sub(point, {a.w, b.x, b.y});
  const Vector3 slope = {MulAdd(v.z, e.x, MulAdd(v.y, c.w, MulAdd(v.x, c.z, b.w))),
                         MulAdd(v.z, e.z, MulAdd(v.y, e.y, c.x)), MulAdd(v.z, e.w, c.y)};
  return {a.xyz(), dot(a.xyz(), v), Max(Add(b.z, dot(v, slope)), Zero(Floats()))};
}

// vᵀ M v
HWY_INLINE V quadratic_form(const RayNoise::Row& m, const Vector3& v) {
  const Floats d;
  return dot(v, {dot(v, {Set(d, m[0]), Set(d, 2 * m[1]), Set(d, 2 * m[2])}),
                 MulAdd(v.y, Set(d, m[3]), Mul(v.z, Set(d, 2 * m[4]))), Mul(v.z, Set(d, m[5]))});
}

// ln(x) + 127 ln 2, to 0.004: the exponent and mantissa read as one integer, less a parabola.
HWY_INLINE V shifted_log(V x) {
  const Floats d;
  const Ints di;
  constexpr float kPerBit = 0.693147F / (1 << 23);
  const auto bits = BitCast(di, x);
  const V mantissa = ConvertTo(d, And(bits, Set(di, (1 << 23) - 1)));
  const V bulge = Mul(mantissa, NegMulAdd(mantissa, Set(d, 0.3466F / (1 << 23)), Set(d, 0.3466F)));
  return Mul(Add(ConvertTo(d, bits), bulge), Set(d, kPerBit));
}

template <class Numbers, class Mask>
HWY_INLINE auto tagged(V score, Numbers numbers, Mask is_valid) {
  const Ints di;
  const auto number_bits = Set(di, Picks::kNumberBits);
  return IfThenElse(RebindMask(di, is_valid),
                    Or(AndNot(number_bits, BitCast(di, score)), And(number_bits, numbers)),
                    Set(di, Picks::kNone));
}

// Several short loops overlap better than one long one.
void score_pairs(Pairs& pairs, const PlacedBatch& batch, const Gate& gate, Picks& picks) {
  constexpr std::size_t kBlock = 128;
  constexpr float kFarM = 1e3F;
  // The squared sine at which a ray may meet a plane's back, as its normal is not exact.
  const float most_behind = gate.is_one_sided ? 0.01F : 2;
  const float gate_sigmas = gate.sigmas;
  const Floats d;
  const Ints di;
  const RayNoise noise = gate.noise;
  if (pairs.count == 0) return;
  std::fill_n(&pairs.list[pairs.count], kMostMapLanes, pairs.list[0]);
  for (std::size_t first = 0; first < pairs.count; first += kBlock) {
    const std::uint32_t* const list = &pairs.list[first];
    const std::size_t count = std::min(kBlock, pairs.count - first);
    const auto point_of = [&](std::size_t k) { return list[k] / PlaneTable::kMaxPlanes; };
    const float* rows[kBlock];
    for (std::size_t k = 0; k < hwy::RoundUpTo(count, Lanes(d)); ++k) {
      rows[k] =
          pairs.first_rows[point_of(k)] + list[k] % PlaneTable::kMaxPlanes * PlaneTable::kRowFields;
    }

    const auto of_points = [&](const auto& array, std::size_t k) HWY_ATTR {
      return load_transposed([&](std::size_t lane) { return array[point_of(k + lane)].data(); });
    };
    PlaneTrial trials[kBlock / hn::MaxLanes(Floats())];
    for (std::size_t k = 0; k < count; k += Lanes(d)) {
      trials[k / Lanes(d)] = try_planes(&rows[k], of_points(batch.local, k).xyz());
    }
    for (std::size_t k = 0; k < count; k += Lanes(d)) {
      PlaneTrial& trial = trials[k / Lanes(d)];
      const Vector4 ray = of_points(batch.ray, k);
      const V along = dot(ray.xyz(), trial.normal);
      const V of_pose = Add(quadratic_form(noise.constant, trial.normal),
                            quadratic_form(noise.turn, cross(ray.xyz(), trial.normal)));
      const V of_range = Mul(Mul(along, along), Mul(ray.w, Set(d, noise.range_variance_m2)));
      trial.plane_variance = Add(Add(trial.plane_variance, of_range), of_pose);
      const auto from_behind = Gt(Mul(Mul(along, Abs(along)), ray.w), Set(d, most_behind));
      trial.distance = IfThenElse(from_behind, Set(d, kFarM), trial.distance);
    }
    std::int32_t scores[kBlock];
    for (std::size_t k = 0; k < count; k += Lanes(d)) {
      const auto& [normal, distance, variance] = trials[k / Lanes(d)];
      const V ratio = Div(Mul(distance, distance), variance);
      // −2 ln p, shifted to be small and positive.
      const V score = Add(ratio, Sub(shifted_log(variance), Set(d, 64)));
      const auto passes = Lt(ratio, Set(d, gate_sigmas * gate_sigmas));
      StoreU(tagged(score, BitCast(di, LoadU(Words(), &list[k])), passes), di, &scores[k]);
    }
    for (std::size_t k = 0; k < count; ++k) picks.offer(point_of(k), scores[k]);
  }
  pairs.count = 0;
}

// No eigenvalue is larger (Gershgorin).
float largest_row_sum(const RayNoise::Row& m) {
  const float xy = std::abs(m[1]), xz = std::abs(m[2]), yz = std::abs(m[4]);
  return std::max({m[0] + xy + xz, m[3] + xy + yz, m[5] + xz + yz});
}

void pick_planes(std::span<const PlaneCandidate> candidates, const PlacedBatch& batch,
                 const Gate& gate, Picks& picks) {
  const float constant_m2 = largest_row_sum(gate.noise.constant) + gate.noise.range_variance_m2;
  const float turn_rad2 = largest_row_sum(gate.noise.turn);
  Pairs pairs;
  std::array<Discs, kBatchSize> all;
  for (std::size_t k = 0; k < candidates.size(); ++k) {
    const auto [planes, point] = candidates[k];
    pairs.first_rows[point] = planes->row(0);
    pairs.most_variance_m2[point] = constant_m2 + turn_rad2 / batch.ray[point][3];
    all[k] = {planes->discs(), static_cast<std::uint16_t>(planes->stride()),
              static_cast<std::uint16_t>(planes->size()),
              static_cast<std::uint32_t>(point * PlaneTable::kMaxPlanes)};
  }
  for (std::span<Discs> work(all.data(), candidates.size()); !work.empty();) {
    work = find_pairs(work, batch, gate.sigmas, pairs);
    if (work.empty() || pairs.count > Pairs::kMostOfPass) {
      score_pairs(pairs, batch, gate, picks);
    }
  }
}

void measure_matches(const PlacedBatch& batch, const PlaneRows& rows, MatchBatch& matches) {
  const Floats d;
  for (std::size_t i = 0; i < batch.size; i += Lanes(d)) {
    const PlaneTrial trial = try_planes(&rows[i], load_transposed(&batch.local[i]).xyz());
    StoreU(trial.normal.x, d, &matches.normal[0][i]);
    StoreU(trial.normal.y, d, &matches.normal[1][i]);
    StoreU(trial.normal.z, d, &matches.normal[2][i]);
    StoreU(trial.distance, d, &matches.distance_m[i]);
    StoreU(trial.plane_variance, d, &matches.plane_variance_m2[i]);
  }
}

// `PointCode::unpack` for a vector of codes, in steps from the voxel's lowest corner.
HWY_INLINE Vector3 unpack_steps(const std::uint64_t* codes) {
  constexpr int kBits = PointCode::kBits;
  const Words du;
  hn::Vec<Words> low, high;
  LoadInterleaved2(du, reinterpret_cast<const std::uint32_t*>(codes), low, high);
  const auto steps = [&](auto bits) HWY_ATTR {
    return ConvertTo(Floats(), BitCast(Ints(), And(bits, Set(du, (1U << kBits) - 1))));
  };
  return {steps(low), steps(hn::ShiftRight<kBits>(low)),
          steps(Or(hn::ShiftRight<2 * kBits>(low), hn::ShiftLeft<32 - 2 * kBits>(high)))};
}

// Here the lanes are the stored points of one voxel.
void pick_points(std::span<PointCandidate> candidates, const PointCode& coder, Picks& picks) {
  const Floats d;
  const Ints di;
  const auto lane_numbers = Iota(di, 0);
  for (std::size_t first = 0; !candidates.empty(); first += Lanes(d)) {
    std::size_t unfinished = 0;
    for (const PointCandidate candidate : candidates) {
      const auto codes = candidate.stored->codes().subspan(first);
      const auto steps = [&](std::size_t axis)
                             HWY_ATTR { return Set(d, coder.steps(candidate.local[axis])); };
      const Vector3 offset = sub({steps(0), steps(1), steps(2)}, unpack_steps(codes.data()));
      const auto numbers =
          Add(lane_numbers, Set(di, static_cast<std::int32_t>(candidate.first_number + first)));
      const auto scores =
          tagged(dot(offset, offset), numbers,
                 Lt(lane_numbers, Set(di, static_cast<std::int32_t>(codes.size()))));
      picks.offer(candidate.point, GetLane(MinOfLanes(di, scores)));
      candidates[unfinished] = candidate;
      unfinished += codes.size() > Lanes(d) ? 1 : 0;
    }
    candidates = candidates.first(unfinished);
  }
}

}  // namespace rvoxel::map::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rvoxel::map {

HWY_EXPORT(pick_planes);
void pick_planes(std::span<const PlaneCandidate> candidates, const PlacedBatch& batch,
                 const Gate& gate, Picks& picks) {
  HWY_DYNAMIC_DISPATCH(pick_planes)(candidates, batch, gate, picks);
}

HWY_EXPORT(measure_matches);
void measure_matches(const PlacedBatch& batch, const PlaneRows& rows, MatchBatch& matches) {
  HWY_DYNAMIC_DISPATCH(measure_matches)(batch, rows, matches);
}

HWY_EXPORT(pick_points);
void pick_points(std::span<PointCandidate> candidates, const PointCode& coder, Picks& picks) {
  HWY_DYNAMIC_DISPATCH(pick_points)(candidates, coder, picks);
}

}  // namespace rvoxel::map
#endif
