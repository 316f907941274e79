#include "map/match_kernels.hpp"

#include <algorithm>
#include <span>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "map/match_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/cell_keys-inl.hpp"
#include "map/vector3-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rvoxel::map::HWY_NAMESPACE {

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
    V ray[3];
    V local[3];
    const auto place = [&](std::size_t axis) HWY_ATTR {
      ray[axis] = dot(p, {Set(d, where.rotation[axis]), Set(d, where.rotation[3 + axis]),
                          Set(d, where.rotation[6 + axis])});
      const V position = Add(ray[axis], Set(d, where.sensor_offset_m[axis]));
      const V cell = Floor(Mul(position, per_metre));
      local[axis] = NegMulAdd(Add(cell, Set(d, 0.5F)), size, position);
      return BitCast(du, Add(ConvertTo(di, cell), Set(di, where.sensor_cell[axis])));
    };
    rvoxel::HWY_NAMESPACE::store_cell_keys(du, place(0), place(1), place(2), &batch.keys[i]);
    const V per_range_squared = Div(Set(d, 1), Add(dot(p, p), Set(d, 1e-12F)));
    StoreInterleaved4(ray[0], ray[1], ray[2], per_range_squared, d, batch.ray[i].data());
    StoreInterleaved4(local[0], local[1], local[2], Zero(d), d, batch.local[i].data());
  }
}

HWY_INLINE Vector3 broadcast(const float* xyz) {
  const Floats d;
  return {Set(d, xyz[0]), Set(d, xyz[1]), Set(d, xyz[2])};
}

HWY_INLINE float total(V sum) {
  return GetLane(SumOfLanes(Floats(), sum));
}

HWY_INLINE std::array<float, 6> total(const Symmetric3& sum) {
  return {total(sum.xx), total(sum.xy), total(sum.xz), total(sum.yy), total(sum.yz), total(sum.zz)};
}

// A vector of matches as rows of the least-squares problem: J, then d.
struct WeightedRows {
  V row[7];
  V weight;
};

// Row `Row` of Σ w J (Jᵀ, d), from the diagonal on. All rows at once would not fit in the
// registers.
template <std::size_t Row>
HWY_INLINE void sum_row(std::span<const WeightedRows> all, ResidualSums& sums) {
  V entries[7];
  for (V& entry : entries) entry = Zero(Floats());
  for (const auto& [row, weight] : all) {
    const V weighted = Mul(weight, row[Row]);
    for (std::size_t k = Row; k < 7; ++k) entries[k] = MulAdd(weighted, row[k], entries[k]);
  }
  for (std::size_t k = Row; k < 6; ++k)
    sums.information[Row * (11 - Row) / 2 + k] = total(entries[k]);
  sums.gradient[Row] = total(entries[6]);
  if constexpr (Row < 5) sum_row<Row + 1>(all, sums);
}

ResidualSums sum_residuals(const PlacedBatch& batch, const MatchBatch& matches,
                           const PoseStep& step, const ResidualNoise& noise) {
  const Floats d;
  WeightedRows rows[kBatchSize / hn::MaxLanes(Floats())];
  std::size_t count = 0;
  Symmetric3 normals = {Zero(d), Zero(d), Zero(d), Zero(d), Zero(d), Zero(d)};
  V squared_distances = Zero(d);

  for (std::size_t i = 0; i < batch.size; i += Lanes(d)) {
    const Vector4 ray = load_transposed(&batch.ray[i]);
    const Vector3 n = {LoadU(d, &matches.normal[0][i]), LoadU(d, &matches.normal[1][i]),
                       LoadU(d, &matches.normal[2][i])};
    const V along = dot(ray.xyz(), n);
    const V sine_squared = Mul(Mul(along, along), ray.w);
    const Vector3 lever = cross(ray.xyz(), n);
    const V distance = Add(LoadU(d, &matches.distance_m[i]),
                           Add(dot(lever, broadcast(&step[0])), dot(n, broadcast(&step[3]))));
    const V squared = Mul(distance, distance);
    V variance = Add(LoadU(d, &matches.plane_variance_m2[i]), Set(d, noise.slack_m2 + 1e-12F));
    variance = MulAdd(sine_squared, Set(d, noise.range_variance_m2), variance);
    const V bearing = Mul(dot(lever, lever), Set(d, noise.bearing_variance_rad2));
    variance = Add(variance, bearing);
    // One beam's returns from foliage lie on its cone, and pass for a plane that is seen edge-on.
    // Such a plane belongs to the sensor, and would hold it where it stood.
    const V counts = IfThenElseZero(Ge(sine_squared, Set(d, noise.min_sine_squared)), Set(d, 1));
    rows[count++] = {{lever.x, lever.y, lever.z, n.x, n.y, n.z, distance},
                     Div(counts, MulAdd(squared, Set(d, noise.robustness), variance))};
    const auto close = Lt(squared, MulAdd(bearing, Set(d, 9), Set(d, noise.close_m2)));
    normals = add(normals, outer(scale(n, IfThenElseZero(close, counts))));
    squared_distances = Add(squared_distances, squared);
  }

  ResidualSums sums;
  sum_row<0>({rows, count}, sums);
  sums.normals = total(normals);
  sums.squared_distances_m2 = total(squared_distances);
  return sums;
}

// exp(−x) for x ≥ 0, to 0.001: the 16th power of a short series for exp(x / 16), inverted.
HWY_INLINE V decay(V x) {
  const Floats d;
  const V part = Mul(Min(x, Set(d, 32)), Set(d, 1.0F / 16));
  V growth = MulAdd(part, MulAdd(part, Set(d, 0.5F), Set(d, 1)), Set(d, 1));
  for (int i = 0; i < 4; ++i) growth = Mul(growth, growth);
  return Div(Set(d, 1), growth);
}

PointResidualSums sum_point_residuals(const PointMatches& matches, const PoseStep& step,
                                      const PointNoise& noise) {
  const Floats d;
  const V zero = Zero(d);
  V weights = zero;
  V inliers = zero;
  Vector3 rays = {zero, zero, zero};
  Vector3 torque = rays;
  Vector3 force = rays;
  Symmetric3 spread = outer(rays);
  for (std::size_t i = 0; i < matches.size; i += Lanes(d)) {
    const Vector3 ray = load_transposed(&matches.ray[i]).xyz();
    const Vector3 offset = add(load_transposed(&matches.offset_m[i]).xyz(),
                               add(cross(broadcast(&step[0]), ray), broadcast(&step[3])));
    const V squared = dot(offset, offset);
    const V variance =
        MulAdd(dot(ray, ray), Set(d, noise.bearing_variance_rad2), Set(d, noise.variance_m2));
    const auto counts =
        And(FirstN(d, matches.size - i),
            Le(squared, Mul(variance, Set(d, noise.gate_sigmas * noise.gate_sigmas))));
    const V weight = IfThenElseZero(counts, Div(Set(d, 1), Add(variance, squared)));
    const V misfit = Mul(squared, Set(d, 0.5F / (noise.inlier_sigma_m * noise.inlier_sigma_m)));
    inliers = Add(inliers, IfThenElseZero(counts, decay(misfit)));
    weights = Add(weights, weight);
    rays = add(rays, scale(ray, weight));
    spread = add(spread, scale(outer(ray), weight));
    torque = add(torque, scale(cross(ray, offset), weight));
    force = add(force, scale(offset, weight));
  }
  return {total(weights),
          {total(rays.x), total(rays.y), total(rays.z)},
          total(spread),
          {total(torque.x), total(torque.y), total(torque.z), total(force.x), total(force.y),
           total(force.z)},
          total(inliers)};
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

HWY_EXPORT(sum_residuals);
ResidualSums sum_residuals(const PlacedBatch& batch, const MatchBatch& matches,
                           const PoseStep& step, const ResidualNoise& noise) {
  return HWY_DYNAMIC_DISPATCH(sum_residuals)(batch, matches, step, noise);
}

HWY_EXPORT(sum_point_residuals);
PointResidualSums sum_point_residuals(const PointMatches& matches, const PoseStep& step,
                                      const PointNoise& noise) {
  return HWY_DYNAMIC_DISPATCH(sum_point_residuals)(matches, step, noise);
}

}  // namespace rvoxel::map
#endif
