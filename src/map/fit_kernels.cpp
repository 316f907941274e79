#include "map/fit_kernels.hpp"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "map/fit_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "map/vector3-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rvoxel::map::HWY_NAMESPACE {

void draw_samples(const std::array<std::uint16_t, 4 * kHypothesisBatch>& random, std::size_t count,
                  SampleBatch& samples) {
  const Ints di;
  const Words du;
  for (std::size_t lane = 0; lane < kHypothesisBatch; lane += Lanes(di)) {
    // The k-th index is drawn among those left, then steps over the taken ones from low to high.
    const auto draw = [&](std::size_t k) HWY_ATTR {
      const auto bits =
          LoadU(hn::Rebind<std::uint16_t, Words>(), &random[k * kHypothesisBatch + lane]);
      const auto left = Set(du, static_cast<std::uint32_t>(count - k));
      return BitCast(di, hn::ShiftRight<16>(Mul(PromoteTo(du, bits), left)));
    };
    const auto skip = [&](auto index, auto taken)
                          HWY_ATTR { return Sub(index, VecFromMask(di, Not(Lt(index, taken)))); };
    const auto a = draw(0);
    const auto b = skip(draw(1), a);
    const auto low = Min(a, b);
    const auto high = Max(a, b);
    const auto c = skip(skip(draw(2), low), high);
    const auto middle = Max(low, Min(high, c));
    StoreU(a, di, &samples[0][lane]);
    StoreU(b, di, &samples[1][lane]);
    StoreU(c, di, &samples[2][lane]);
    StoreU(skip(skip(skip(draw(3), Min(low, c)), middle), Max(high, c)), di, &samples[3][lane]);
  }
}

// The eigenvector of the smallest eigenvalue, which is the largest one's of the adjugate. Each
// squaring doubles the power by which that one leads, with no branch and no trigonometry.
HWY_INLINE Vector3 smallest_eigenvector(const Symmetric3& a) {
  const Floats d;
  Symmetric3 m = {MulSub(a.yy, a.zz, Mul(a.yz, a.yz)), MulSub(a.xz, a.yz, Mul(a.xy, a.zz)),
                  MulSub(a.xy, a.yz, Mul(a.xz, a.yy)), MulSub(a.xx, a.zz, Mul(a.xz, a.xz)),
                  MulSub(a.xy, a.xz, Mul(a.xx, a.yz)), MulSub(a.xx, a.yy, Mul(a.xy, a.xy))};
  m = scale(m, Div(Set(d, 1), Add(m.xx, Add(m.yy, m.zz))));
  for (int i = 0; i < 4; ++i) {
    m = {dot(m.x(), m.x()), dot(m.x(), m.y()), dot(m.x(), m.z()),
         dot(m.y(), m.y()), dot(m.y(), m.z()), dot(m.z(), m.z())};
  }
  const Vector3 column =
      select(Gt(m.xx, Max(m.yy, m.zz)), m.x(), select(Gt(m.yy, m.zz), m.y(), m.z()));
  return scale(column, Div(Set(d, 1), Sqrt(dot(column, column))));
}

void score_hypotheses(std::span<const VoxelPoint> points, const SampleBatch& samples,
                      float distance_m, HypothesisBatch& hypotheses) {
  const Floats d;
  const Ints di;
  for (std::size_t lane = 0; lane < kHypothesisBatch; lane += Lanes(d)) {
    const auto sample = [&](std::size_t k) HWY_ATTR {
      const auto point = [&](std::size_t i) {
        return &points[static_cast<std::size_t>(samples[k][lane + i])].x;
      };
      return load_transposed(point).xyz();
    };
    const Vector3 p[4] = {sample(0), sample(1), sample(2), sample(3)};
    const Vector3 mean = scale(add(add(p[0], p[1]), add(p[2], p[3])), Set(d, 0.25F));
    const auto spread = [&](int k) HWY_ATTR { return outer(sub(p[k], mean)); };
    const Vector3 n =
        smallest_eigenvector(add(add(spread(0), spread(1)), add(spread(2), spread(3))));
    const V offset = dot(n, mean);

    const V limit = Set(d, distance_m);
    auto inliers = Zero(di);
    for (const VoxelPoint& point : points) {
      const V distance = MulAdd(n.x, Set(d, point.x),
                                MulAdd(n.y, Set(d, point.y), MulSub(n.z, Set(d, point.z), offset)));
      inliers = Sub(inliers, BitCast(di, VecFromMask(d, Lt(Abs(distance), limit))));
    }
    StoreU(n.x, d, &hypotheses.nx[lane]);
    StoreU(n.y, d, &hypotheses.ny[lane]);
    StoreU(n.z, d, &hypotheses.nz[lane]);
    StoreU(offset, d, &hypotheses.offset[lane]);
    StoreU(inliers, di, &hypotheses.inliers[lane]);
  }
}

// Here the lanes are the entries of one point's covariance, from `first` on.
HWY_INLINE V covariance_entries(const VoxelPoint& point, const Viewpoint& view,
                                const std::array<double, 3>& voxel_centre_m, std::size_t first) {
  static constexpr float kUnitRows[16] = {0, 0, 0, 0, 0, 1};  // Row j starts at 5 - j.
  const Floats d;
  const auto ray = [&](float coordinate, std::size_t axis) HWY_ATTR {
    return Set(d, coordinate + static_cast<float>(voxel_centre_m[axis] - view.origin_m[axis]));
  };
  const Vector3 r = {ray(point.x, 0), ray(point.y, 1), ray(point.z, 2)};
  const V along = Div(Set(d, view.noise.range_variance_m2), Add(dot(r, r), Set(d, 1e-12F)));
  const auto factor = [&](std::size_t j) HWY_ATTR {
    return MulAdd(along, LoadU(d, &kUnitRows[5 - j + first]),
                  LoadU(d, &view.noise.quadratic[j][first]));
  };
  const Vector3 rows = {dot(r, {factor(0), factor(1), factor(2)}),
                        MulAdd(r.y, factor(3), Mul(r.z, factor(4))), Mul(r.z, factor(5))};
  return Add(dot(r, rows), LoadU(d, &view.noise.constant[first]));
}

void add_noise_moments(std::span<const VoxelPoint> points, const Viewpoints& viewpoints,
                       const std::array<double, 3>& voxel_centre_m, NoiseMoments& moments) {
  constexpr std::size_t kBlock = 64;
  const Floats d;
  for (std::size_t lane = 0; lane < 6; lane += Lanes(d)) {
    const V zero = Zero(d);
    V sums[10] = {zero, zero, zero, zero, zero, zero, zero, zero, zero, zero};
    for (std::size_t first = 0; first < points.size(); first += kBlock) {
      // Two short loops overlap better than one long one.
      const auto block = points.subspan(first, std::min(kBlock, points.size() - first));
      V covariances[kBlock];
      for (std::size_t i = 0; i < block.size(); ++i) {
        covariances[i] =
            covariance_entries(block[i], viewpoints[block[i].scan], voxel_centre_m, lane);
      }
      for (std::size_t i = 0; i < block.size(); ++i) {
        const VoxelPoint& point = block[i];
        const V c = covariances[i];
        const Vector3 p = {Set(d, point.x - moments.anchor[0]), Set(d, point.y - moments.anchor[1]),
                           Set(d, point.z - moments.anchor[2])};
        const Vector3 cp = scale(p, c);
        sums[0] = Add(sums[0], c);
        sums[1] = Add(sums[1], cp.x);
        sums[2] = Add(sums[2], cp.y);
        sums[3] = Add(sums[3], cp.z);
        sums[4] = MulAdd(cp.x, p.x, sums[4]);
        sums[5] = MulAdd(cp.x, p.y, sums[5]);
        sums[6] = MulAdd(cp.x, p.z, sums[6]);
        sums[7] = MulAdd(cp.y, p.y, sums[7]);
        sums[8] = MulAdd(cp.y, p.z, sums[8]);
        sums[9] = MulAdd(cp.z, p.z, sums[9]);
      }
    }
    // A row's two spare lanes are zero, and fall on the next row or on the slack. Loading all rows
    // before storing any keeps the overlap from stalling.
    V totals[10];
    for (std::size_t m = 0; m < 10; ++m)
      totals[m] = Add(sums[m], LoadU(d, &moments.sums[6 * m + lane]));
    for (std::size_t m = 0; m < 10; ++m) StoreU(totals[m], d, &moments.sums[6 * m + lane]);
  }
}

}  // namespace rvoxel::map::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rvoxel::map {

HWY_EXPORT(draw_samples);
void draw_samples(const std::array<std::uint16_t, 4 * kHypothesisBatch>& random, std::size_t count,
                  SampleBatch& samples) {
  HWY_DYNAMIC_DISPATCH(draw_samples)(random, count, samples);
}

HWY_EXPORT(score_hypotheses);
void score_hypotheses(std::span<const VoxelPoint> points, const SampleBatch& samples,
                      float distance_m, HypothesisBatch& hypotheses) {
  HWY_DYNAMIC_DISPATCH(score_hypotheses)(points, samples, distance_m, hypotheses);
}

HWY_EXPORT(add_noise_moments);
void add_noise_moments(std::span<const VoxelPoint> points, const Viewpoints& viewpoints,
                       const std::array<double, 3>& voxel_centre_m, NoiseMoments& moments) {
  HWY_DYNAMIC_DISPATCH(add_noise_moments)(points, viewpoints, voxel_centre_m, moments);
}

}  // namespace rvoxel::map
#endif
