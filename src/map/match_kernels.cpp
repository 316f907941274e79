#include "map/match_kernels.hpp"

#include <algorithm>
#include <bit>
#include <limits>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "map/match_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/cell_keys-inl.hpp"
#include "map/vector3-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rvoxel::map::HWY_NAMESPACE {

HWY_INLINE Vector3 load(const BatchOf<3>& arrays, std::size_t i) {
  const Floats d;
  return {LoadU(d, &arrays[0][i]), LoadU(d, &arrays[1][i]), LoadU(d, &arrays[2][i])};
}

void place_points(const Cloud& scan, std::size_t first, const Placement& placement,
                  PlacedBatch& batch) {
  const Floats d;
  const Ints di;
  const Words du;
  const Placement where = placement;
  const V size = Set(d, where.voxel_size_m);
  const V per_metre = Set(d, 1 / where.voxel_size_m);
  batch.size = std::min(kBatchSize, scan.size() - first);
  for (std::size_t i = 0; i < batch.size; i += Lanes(d)) {
    const Vector3 p = {LoadU(d, &scan.x[first + i]), LoadU(d, &scan.y[first + i]),
                       LoadU(d, &scan.z[first + i])};
    const auto place = [&](std::size_t axis) HWY_ATTR {
      const V ray = dot(p, {Set(d, where.rotation[axis]), Set(d, where.rotation[3 + axis]),
                            Set(d, where.rotation[6 + axis])});
      const V position = Add(ray, Set(d, where.sensor_offset_m[axis]));
      const V cell = Floor(Mul(position, per_metre));
      StoreU(ray, d, &batch.ray[axis][i]);
      StoreU(NegMulAdd(Add(cell, Set(d, 0.5F)), size, position), d, &batch.local[axis][i]);
      return BitCast(du, Add(ConvertTo(di, cell), Set(di, where.sensor_cell[axis])));
    };
    rvoxel::HWY_NAMESPACE::store_cell_keys(du, place(0), place(1), place(2), &batch.keys[i]);
  }
}

void point_covariances(const PlacedBatch& batch, const RayNoise& noise, BatchOf<6>& covariances) {
  const Floats d;
  for (std::size_t i = 0; i < batch.size; i += Lanes(d)) {
    const Symmetric3 outer_ray = outer(load(batch.ray, i));
    const V rr[6] = {outer_ray.xx, outer_ray.xy, outer_ray.xz,
                     outer_ray.yy, outer_ray.yz, outer_ray.zz};
    const V along =
        Div(Set(d, noise.range_variance_m2), Add(Add(rr[0], rr[3]), Add(rr[5], Set(d, 1e-12F))));
    for (std::size_t entry = 0; entry < 6; ++entry) {
      V sum = MulAdd(along, rr[entry], Set(d, noise.constant[entry]));
      for (std::size_t j = 0; j < 6; ++j)
        sum = MulAdd(rr[j], Set(d, noise.quadratic[j][entry]), sum);
      StoreU(sum, d, &covariances[entry][i]);
    }
  }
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

// Up to a vector of a voxel's planes, against one point.
struct PlaneTrial {
  V distance;
  V plane_variance;
  V score;  ///< −2 ln p, shifted to be small and positive.
  hn::Mask<Floats> passes;
};

HWY_INLINE PlaneTrial try_planes(const float* fields, std::size_t stride, const Vector3& point,
                                 const Symmetric3& covariance, V gate_squared) {
  const Floats d;
  const auto field = [&]() HWY_ATTR { return LoadU(d, std::exchange(fields, fields + stride)); };
  const Vector3 n = {field(), field(), field()};
  const Vector3 v = sub(point, {field(), field(), field()});
  const V distance = dot(n, v);
  const V squared = Mul(distance, distance);
  const auto inside = Le(Sub(dot(v, v), squared), field());

  const V k[10] = {field(), field(), field(), field(), field(),
                   field(), field(), field(), field(), field()};
  const Vector3 slope = {MulAdd(v.z, k[6], MulAdd(v.y, k[5], MulAdd(v.x, k[4], k[1]))),
                         MulAdd(v.z, k[8], MulAdd(v.y, k[7], k[2])), MulAdd(v.z, k[9], k[3])};
  const V plane_variance = Max(Add(k[0], dot(v, slope)), Zero(d));
  const Vector3 twice = add(n, n);
  const Vector3 cn = {dot({n.x, twice.y, twice.z}, covariance.x()),
                      MulAdd(n.y, covariance.yy, Mul(twice.z, covariance.yz)),
                      Mul(n.z, covariance.zz)};
  const V variance = Add(plane_variance, dot(n, cn));
  const V ratio = Div(squared, variance);
  return {distance, plane_variance, Add(ratio, Sub(shifted_log(variance), Set(d, 64))),
          And(inside, Lt(ratio, gate_squared))};
}

// The best plane that each lane has seen. A positive float sorts like its bits, so the lowest bits
// of the score can carry the plane's number.
struct alignas(32) LaneWinners {
  std::int32_t tagged_score[8];
  float distance[8];
  float plane_variance[8];
};

constexpr std::int32_t kPlaneBits = PlaneTable::kMaxPlanes - 1;
constexpr std::int32_t kNoWinner = std::numeric_limits<std::int32_t>::max() & ~kPlaneBits;

// Here the lanes are the planes of one voxel. The winners are read out in a second loop, which
// keeps both loops' chains of dependent instructions short enough to overlap.
void pick_planes(std::span<const Candidate> candidates, const PlacedBatch& batch,
                 const BatchOf<6>& covariances, float gate_sigmas, MatchBatch& matches) {
  constexpr std::size_t kLookAhead = 4;
  const Floats d;
  const Ints di;
  const V gate_squared = Set(d, gate_sigmas * gate_sigmas);
  const auto lane_numbers = Iota(di, 0);
  LaneWinners winners[kBatchSize];

  for (std::size_t k = 0; k < candidates.size(); ++k) {
    candidates[std::min(k + kLookAhead, candidates.size() - 1)].planes->prefetch();
    const PlaneTable& planes = *candidates[k].planes;
    const auto at = [&](const auto& array) HWY_ATTR { return Set(d, array[candidates[k].point]); };
    const Vector3 point = {at(batch.local[0]), at(batch.local[1]), at(batch.local[2])};
    const Symmetric3 covariance = {at(covariances[0]), at(covariances[1]), at(covariances[2]),
                                   at(covariances[3]), at(covariances[4]), at(covariances[5])};
    auto best = Set(di, kNoWinner);
    V distance = Zero(d);
    V plane_variance = Zero(d);
    for (std::size_t first = 0; first < planes.size(); first += Lanes(d)) {
      const PlaneTrial trial =
          try_planes(planes.data() + first, planes.stride(), point, covariance, gate_squared);
      const auto number = Add(lane_numbers, Set(di, static_cast<std::int32_t>(first)));
      const auto exists = Lt(number, Set(di, static_cast<std::int32_t>(planes.size())));
      const auto tagged = Or(AndNot(Set(di, kPlaneBits), BitCast(di, trial.score)), number);
      const auto wins = And(And(RebindMask(di, trial.passes), exists), Lt(tagged, best));
      best = IfThenElse(wins, tagged, best);
      distance = IfThenElse(RebindMask(d, wins), trial.distance, distance);
      plane_variance = IfThenElse(RebindMask(d, wins), trial.plane_variance, plane_variance);
    }
    Store(best, di, winners[k].tagged_score);
    Store(distance, d, winners[k].distance);
    Store(plane_variance, d, winners[k].plane_variance);
  }

  for (std::size_t k = 0; k < candidates.size(); ++k) {
    const auto [planes, i] = candidates[k];
    const std::int32_t winner = GetLane(MinOfLanes(di, Load(di, winners[k].tagged_score)));
    const auto plane = static_cast<std::size_t>(winner & kPlaneBits);
    const std::uint32_t mask = 0U - static_cast<std::uint32_t>(winner != kNoWinner);
    matches.matched[i] = mask != 0;
    matches.distance_m[i] = winners[k].distance[plane % Lanes(d)];
    matches.plane_variance_m2[i] = winners[k].plane_variance[plane % Lanes(d)];
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const auto bits = std::bit_cast<std::uint32_t>(planes->at(PlaneTable::kNormal + axis, plane));
      matches.normal[axis][i] = std::bit_cast<float>(bits & mask);
    }
  }
}

ResidualSums sum_residuals(const PlacedBatch& batch, const MatchBatch& matches,
                           const ResidualNoise& noise) {
  const Floats d;
  V information[21];
  V gradient[6];
  for (V& sum : information) sum = Zero(d);
  for (V& sum : gradient) sum = Zero(d);
  Symmetric3 normals = {Zero(d), Zero(d), Zero(d), Zero(d), Zero(d), Zero(d)};
  V squared_distances = Zero(d);

  for (std::size_t i = 0; i < batch.size; i += Lanes(d)) {
    const Vector3 ray = load(batch.ray, i);
    const Vector3 normal = load(matches.normal, i);
    const V along = dot(ray, normal);
    const V sine_squared = Div(Mul(along, along), Add(dot(ray, ray), Set(d, 1e-12F)));
    // One beam's returns from foliage lie on its cone, and pass for a plane that is seen edge-on.
    // Such a plane belongs to the sensor, and would hold it where it stood.
    const Vector3 n =
        scale(normal, IfThenElseZero(Ge(sine_squared, Set(d, noise.min_sine_squared)), Set(d, 1)));
    const V distance = LoadU(d, &matches.distance_m[i]);
    const V squared = Mul(distance, distance);
    const Vector3 lever = cross(ray, n);
    V variance = Add(LoadU(d, &matches.plane_variance_m2[i]), Set(d, noise.slack_m2 + 1e-12F));
    variance = MulAdd(sine_squared, Set(d, noise.range_variance_m2), variance);
    const V bearing = Mul(dot(lever, lever), Set(d, noise.bearing_variance_rad2));
    variance = Add(variance, bearing);
    const V weight = Div(Set(d, 1), MulAdd(squared, Set(d, noise.robustness), variance));

    const V jacobian[6] = {lever.x, lever.y, lever.z, n.x, n.y, n.z};
    V* entry = information;
    for (std::size_t row = 0; row < 6; ++row) {
      const V weighted = Mul(weight, jacobian[row]);
      gradient[row] = MulAdd(weighted, distance, gradient[row]);
      for (std::size_t column = row; column < 6; ++column, ++entry) {
        *entry = MulAdd(weighted, jacobian[column], *entry);
      }
    }
    const auto close = Lt(squared, MulAdd(bearing, Set(d, 9), Set(d, noise.close_m2)));
    normals = add(normals, outer(scale(n, IfThenElseZero(close, Set(d, 1)))));
    squared_distances = Add(squared_distances, squared);
  }

  const auto total = [&](V sum) HWY_ATTR { return GetLane(SumOfLanes(d, sum)); };
  ResidualSums sums;
  for (std::size_t k = 0; k < 21; ++k) sums.information[k] = total(information[k]);
  for (std::size_t k = 0; k < 6; ++k) sums.gradient[k] = total(gradient[k]);
  sums.normals = {total(normals.xx), total(normals.xy), total(normals.xz),
                  total(normals.yy), total(normals.yz), total(normals.zz)};
  sums.squared_distances_m2 = total(squared_distances);
  return sums;
}

}  // namespace rvoxel::map::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rvoxel::map {

HWY_EXPORT(place_points);
void place_points(const Cloud& scan, std::size_t first, const Placement& placement,
                  PlacedBatch& batch) {
  HWY_DYNAMIC_DISPATCH(place_points)(scan, first, placement, batch);
}

HWY_EXPORT(point_covariances);
void point_covariances(const PlacedBatch& batch, const RayNoise& noise, BatchOf<6>& covariances) {
  HWY_DYNAMIC_DISPATCH(point_covariances)(batch, noise, covariances);
}

HWY_EXPORT(pick_planes);
void pick_planes(std::span<const Candidate> candidates, const PlacedBatch& batch,
                 const BatchOf<6>& covariances, float gate_sigmas, MatchBatch& matches) {
  HWY_DYNAMIC_DISPATCH(pick_planes)(candidates, batch, covariances, gate_sigmas, matches);
}

HWY_EXPORT(sum_residuals);
ResidualSums sum_residuals(const PlacedBatch& batch, const MatchBatch& matches,
                           const ResidualNoise& noise) {
  return HWY_DYNAMIC_DISPATCH(sum_residuals)(batch, matches, noise);
}

}  // namespace rvoxel::map
#endif
